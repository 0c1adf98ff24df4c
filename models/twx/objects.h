#pragma once

// The dictionary of chapter 5

#include <array>
#include <cstdint>
#include <functional>
#include <vector>

#include "bus/canopen/node.h"
#include "models/drive/servo_loop.h"
#include "models/drive/state_machine.h"
#include "models/twx/variants.h"

namespace canrig::models::twx {

inline constexpr std::uint8_t factory_node_id = 1;
inline constexpr std::uint8_t pdo_count = 8;
/// Table 3
inline constexpr canopen::lss::BitrateTable bitrates{1'000'000, 800'000, 500'000, 250'000, 125'000, 100'000, 50'000};

inline constexpr canopen::Flags reading = canopen::ro | canopen::in_tpdo;
/// A setting that PDOs can change
inline constexpr canopen::Flags live = canopen::rw | canopen::stored | canopen::in_rpdo | canopen::in_tpdo;

inline constexpr std::int8_t rotary_table_mode = -127;
inline constexpr std::int8_t torque_mode = -128;

/// The bits of 5380h
namespace option_flag {
inline constexpr std::uint16_t sync_lock = 1U << 0;
inline constexpr std::uint16_t inverted = 1U << 1;
inline constexpr std::uint16_t limit_position_error = 1U << 2;
inline constexpr std::uint16_t offset_before_inversion = 1U << 3;
}  // namespace option_flag

/// The states that the attribute "write override" names
struct Locks {
    std::function<bool()> operational;
    std::function<bool()> power_enabled;

    void while_operational(canopen::Variable& variable) const;
    void while_power_enabled(canopen::Variable& variable, canopen::Abort code = canopen::Abort::device_state) const;
    void while_either(canopen::Variable& variable) const;
};

canopen::NodeOptions stack_options();
/// §5.1 and appendix B
void add_communication_objects(canopen::Dictionary& od, const Variant& variant, std::uint32_t serial,
                               const Locks& locks);
/// §5.2, with the objects of CiA 402 for the touch probe and the torque modes
void add_profile_objects(canopen::Dictionary& od, const Variant& variant, const Locks& locks);

/// 60F9h, the two filters and the option flags
class LoopObjects {
public:
    LoopObjects(canopen::Dictionary& od, const Variant& variant, const Locks& locks,
                const std::function<void()>& on_change);

    /// For positions in device units, and giving a current in device units
    drive::ServoGains gains() const;
    bool flag(std::uint16_t bit) const { return (flags_.get() & bit) != 0; }

private:
    using Filter = std::array<canopen::Entry<std::int16_t>, 5>;

    std::array<canopen::Entry<std::int16_t>, 11> parameters_;
    Filter output_filter_;
    Filter demand_filter_;
    canopen::Entry<std::uint16_t> flags_;
};

/// The objects that the device control and the protection work with. The profile's must have been added.
struct DeviceObjects {
    DeviceObjects(canopen::Dictionary& od, const Variant& variant, const Locks& locks);

    drive::OptionCodes option_codes() const;

    std::array<canopen::Entry<std::int16_t>, 6> codes;
    canopen::Entry<std::uint16_t> error_code;
    canopen::Entry<std::uint16_t> controlword;
    canopen::Entry<std::uint16_t> statusword;
    canopen::Entry<std::uint32_t> link_millivolts;
    canopen::Entry<std::uint16_t> brake_control;
    canopen::Entry<std::uint32_t> least_millivolts;
    canopen::Entry<std::uint32_t> most_millivolts;
    canopen::Entry<std::uint32_t> firmware_flag;
};

}  // namespace canrig::models::twx
