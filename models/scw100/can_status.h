#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "bus/can/port.h"
#include "models/part/led.h"
#include "models/scw100/objects.h"

namespace canrig::models::scw100 {

/// Keeps P0033 to P0039 true, and gives the LED's pattern. As the last of the stack's services it sees each frame after
/// the others have acted on it.
class CanStatus : public canopen::Service {
public:
    /// `after_frame` is called for all but NMT commands.
    CanStatus(canopen::Dictionary& od, const CanObjects& objects, can::Port& port, Reporter report,
              std::function<void(const can::Frame&)> after_frame);

    void attach(canopen::Node& node);
    /// Counts from 0, as after a boot.
    void start();
    void power_off() const;
    /// Without a valid address and bit rate, CANopen is not initialised.
    bool enabled() const { return node_->running() && node_->node_id() != canopen::unconfigured; }
    bool partner_lost() const { return communication() >= Communication::guarding_error; }
    LedPattern led() const;

private:
    enum class Controller : std::uint8_t { disabled, reserved, enabled, warning, passive, bus_off };
    enum class Communication : std::uint8_t {
        disabled,
        reserved,
        enabled,
        error_control,
        guarding_error,
        heartbeat_error
    };
    enum class Slave : std::uint8_t { disabled, initialising, stopped, operational, pre_operational };

    bool receive(const can::Frame& frame) override;
    bool watches_all_frames() const override { return counters_mapped(); }
    bool on_sent(const can::Frame& /*frame*/) override { return counters_mapped(); }
    Time poll() override;

    void count();
    /// True if a value has changed
    bool follow_states();
    bool counters_mapped() const;
    bool guarded() const { return guard_time_ms_.get() != 0 && life_factor_.get() != 0; }
    bool watches() const;
    void explain_conflict() const;
    Communication communication() const;
    Slave slave() const;

    const CanObjects& objects_;
    can::Port& port_;
    Reporter report_;
    std::function<void(const can::Frame&)> after_frame_;
    canopen::Node* node_ = nullptr;
    Word guard_time_ms_;
    Byte life_factor_;
    Word heartbeat_ms_;
    std::vector<canopen::Entry<std::uint32_t>> consumers_;
    std::vector<canopen::Entry<std::uint32_t>> tpdo_entries_;
    can::Statistics at_start_;
    std::uint64_t lost_at_start_ = 0;
};

}  // namespace canrig::models::scw100
