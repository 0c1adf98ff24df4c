#pragma once

#include <cstdint>
#include <functional>

#include "bus/canopen/emcy.h"
#include "bus/canopen/service.h"

namespace canrig::canopen {

/// The SYNC consumer and producer, with the COB-ID 1005h, the period 1006h and the counter's overflow value 1019h
class Sync : public Service {
public:
    static constexpr std::uint32_t producer_bit = 1U << 30;

    /// `on_sync` is given the counter, or 0 if there is none. A producer's own SYNC counts once it has left.
    Sync(Context& node, Emcy& emcy, std::function<void(std::uint8_t)> on_sync);

    void reset() override;
    void on_nmt_state() override;
    bool receive(const can::Frame& frame) override;
    void list_identifiers(std::vector<std::uint32_t>& ids) override { ids.push_back(cob_id().id()); }
    bool on_sent(const can::Frame& frame) override { return producing() && receive(frame); }
    Time poll() override;
    CobId cob_id() const { return {cob_id_.exists() ? cob_id_.get() : predefined::sync}; }

private:
    bool producing() const { return (cob_id_.get() & producer_bit) != 0; }
    Time period() const { return std::chrono::microseconds{period_us_.get()}; }

    Context& node_;
    Emcy& emcy_;
    std::function<void(std::uint8_t)> on_sync_;
    Entry<std::uint32_t> cob_id_;
    Entry<std::uint32_t> period_us_;
    Entry<std::uint8_t> overflow_;
    Time next_ = never;
    std::uint8_t counter_ = 1;
};

}  // namespace canrig::canopen
