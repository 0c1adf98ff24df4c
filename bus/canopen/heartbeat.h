#pragma once

#include <cstdint>
#include <deque>
#include <vector>

#include "bus/canopen/emcy.h"
#include "bus/canopen/service.h"

namespace canrig::canopen {

/// 1017h
class HeartbeatProducer : public Service {
public:
    explicit HeartbeatProducer(Context& node);

    void reset() override;
    Time poll() override;

private:
    Time period() const { return std::chrono::milliseconds{period_ms_.get()}; }

    Context& node_;
    Entry<std::uint16_t> period_ms_;
    Time next_ = never;
};

/// 1016h. A partner is watched from its first heartbeat on.
class HeartbeatConsumer : public Service {
public:
    HeartbeatConsumer(Context& node, Emcy& emcy);

    void reset() override;
    bool receive(const can::Frame& frame) override;
    void list_identifiers(std::vector<std::uint32_t>& ids) override;
    Time poll() override;

private:
    struct Watch {
        Entry<std::uint32_t> setting;
        std::uint8_t partner = 0;  ///< 0 while the entry is not in use
        Time limit{};
        Time deadline = never;
    };

    void configure(Watch& watch);
    Verdict refuse_second_entry(const Watch& watch, std::uint32_t setting) const;

    Context& node_;
    Emcy& emcy_;
    std::deque<Watch> watches_;
};

}  // namespace canrig::canopen
