#pragma once

#include <cstdint>
#include <deque>
#include <optional>

#include "bus/canopen/emcy.h"
#include "bus/canopen/pdo_parameters.h"

namespace canrig::canopen {

class Tpdo {
public:
    Tpdo(Context& node, std::uint16_t index, const PdoOptions& options);

    PdoParameters& parameters() { return parameters_; }
    void restart();
    void on_sync(std::uint8_t counter);
    bool receive(const can::Frame& frame);
    Time poll();

private:
    bool running() const { return parameters_.enabled() && node_.state == NmtState::operational; }
    can::Frame sample() const;
    void send(const can::Frame& frame);

    Context& node_;
    const PdoOptions& options_;
    PdoParameters parameters_;
    std::optional<can::Frame> last_sent_;
    std::optional<can::Frame> latched_;  ///< Taken at SYNC, for a remote request
    int syncs_to_go_ = 0;
    bool awaits_start_ = false;
    bool event_pending_ = false;
    bool refusal_reported_ = false;
    Time inhibited_until_{};
    Time timer_ = never;
};

class Rpdo {
public:
    Rpdo(Context& node, Emcy& emcy, std::uint16_t index, const PdoOptions& options);

    PdoParameters& parameters() { return parameters_; }
    void restart();
    void on_sync();
    bool receive(const can::Frame& frame);
    Time poll();
    /// Ends a time-out error without waiting for the next frame.
    void acknowledge_timeout() { emcy_.clear(options_.timeout_code, number_); }

private:
    void apply(std::uint64_t data);

    Context& node_;
    Emcy& emcy_;
    const PdoOptions& options_;
    PdoParameters parameters_;
    std::uint8_t number_;
    std::optional<std::uint64_t> waiting_;  ///< For the next SYNC
    std::optional<std::uint64_t> refused_;  ///< The last data with a refused value, so that it is reported once
    Time deadline_ = never;
    Time sync_overdue_ = never;
    bool explained_ = false;  ///< There is no need to say, or say again, why the frames have no effect.
};

/// All PDOs that the dictionary has objects for
class Pdos : public Service {
public:
    Pdos(Context& node, Emcy& emcy, PdoOptions options);

    /// The first mapping that cannot work, if any
    Verdict load();
    /// Samples the TPDOs, then applies the RPDOs that waited.
    void on_sync(std::uint8_t counter);
    void acknowledge_timeouts();

    void reset() override;
    void on_nmt_state() override;
    bool receive(const can::Frame& frame) override;
    /// Also finds the event-driven TPDOs whose data has changed.
    Time poll() override;

private:
    Context& node_;
    PdoOptions options_;
    std::deque<Tpdo> tpdos_;
    std::deque<Rpdo> rpdos_;
};

}  // namespace canrig::canopen
