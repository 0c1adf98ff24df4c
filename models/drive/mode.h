#pragma once

// What all modes of operation share

#include <cstdint>
#include <functional>
#include <vector>

#include "bus/core/events.h"
#include "models/drive/profile_objects.h"
#include "models/drive/state_machine.h"

namespace canrig::models::drive {

/// The values of 6060h
namespace mode_number {
inline constexpr std::int8_t profile_position = 1;
inline constexpr std::int8_t velocity = 2;
inline constexpr std::int8_t profile_velocity = 3;
inline constexpr std::int8_t torque = 4;
inline constexpr std::int8_t homing = 6;
inline constexpr std::int8_t interpolated_position = 7;
inline constexpr std::int8_t cyclic_position = 8;
inline constexpr std::int8_t cyclic_velocity = 9;
inline constexpr std::int8_t cyclic_torque = 10;
}  // namespace mode_number

/// The bits to which each mode gives its own meaning
inline constexpr std::uint16_t start_bit = 1U << 4;
inline constexpr std::uint16_t immediately_bit = 1U << 5;
inline constexpr std::uint16_t relative_bit = 1U << 6;
inline constexpr std::uint16_t pass_through_bit = 1U << 9;
inline constexpr std::uint16_t status_bit_12 = 1U << 12;
inline constexpr std::uint16_t status_bit_13 = 1U << 13;

constexpr std::uint16_t bit_if(bool condition, std::uint16_t bit) { return condition ? bit : 0; }

/// How a drive's modes differ from plain CiA 402
struct ModeOptions {
    double cycle_s = 0;
    double max_velocity = unlimited;
    double rest_velocity = 0;  ///< A stop is complete below this.
    /// A set-point that has to wait is acknowledged at once. Otherwise that comes when its move starts.
    bool acknowledges_waiting_set_point = true;
    /// A set-point keeps the speed and ramps that it came with, and bit 9 passes from one to the next without a stop.
    /// Otherwise 6081h, 6083h and 6084h change the move that is under way.
    bool set_points_have_profiles = true;
    bool interpolation_needs_bit_4 = true;
    /// 6081h limits cyclic position mode, and 6083h and 6084h ramp cyclic velocity mode.
    bool cyclic_modes_use_profile = false;
    bool target_reached_in_all_modes = true;  ///< Otherwise not in homing and torque mode
    bool homing_creeps = true;                ///< It meets the switch's edge at the speed of 6099:02.
    std::vector<std::int8_t> homing_methods;
    /// If it is given, cyclic velocity mode takes only the targets that are written while it says true.
    std::function<bool()> written_by_pdo;
};

/// What a drive measures in each cycle
struct Feedback {
    Kinematics motion;
    double torque = 0;   ///< As a share of the rated one
    bool input = false;  ///< The home switch
};

/// What the controller is to hold
enum class Control : std::uint8_t { none, position, velocity, torque };

/// Tells when a condition has held for long enough.
class Dwell {
public:
    void step(bool condition, double seconds, double needed) {
        held_ = condition ? held_ + seconds : 0;
        met_ = condition && held_ > needed;
    }
    bool met() const { return met_; }

private:
    double held_ = 0;
    bool met_ = false;
};

/// What a mode reads and moves. It outlives a change of mode, so the next one goes on from the same motion.
struct Axis {
    ProfileObjects& objects;
    ModeOptions options;
    Reporter report;

    std::uint16_t controlword = 0;
    Feedback actual;
    Dwell lagging;  ///< Beyond the following error window
    Dwell moving;   ///< Beyond the velocity threshold

    Control control = Control::none;
    Kinematics demand;
    double torque_demand = 0;
    Phase phase = Phase::none;
    bool limited = false;
    bool jumped = false;  ///< The demand has been set to another place, and has not moved there.
    bool homed = false;

    const ProfileSettings& settings() const { return objects.settings(); }
    double following_error() const { return demand.position - actual.motion.position; }
    /// Cuts a velocity to the drive's maximum, and notes that it has.
    double allowed(double velocity) {
        const double most =
            std::min({options.max_velocity, settings().max_profile_velocity, settings().max_motor_rpm * (1.0 / 60)});
        limited = limited || std::abs(velocity) > most;
        return std::clamp(velocity, -most, most);
    }
    void slow_down(double deceleration) { run_at(demand, 0, deceleration, deceleration, options.cycle_s); }
    void take_actual(double velocity) {
        demand = {actual.motion.position, velocity};
        jumped = true;
    }
};

class Mode {
public:
    explicit Mode(Axis& axis) : axis_{axis} {}
    Mode(const Mode&) = delete;
    Mode& operator=(const Mode&) = delete;
    virtual ~Mode() = default;

    /// The drive has booted.
    virtual void reset() {}
    /// It takes over the demand as it is, on being selected or enabled.
    virtual void enter() {}
    /// `rising` has the bits that this write has set.
    virtual void on_controlword(std::uint16_t /*rising*/) {}
    /// Comes before step(). `age_s` is the time from the SYNC to this cycle.
    virtual void on_sync(double /*age_s*/) {}
    /// One cycle, which is under position control unless it says otherwise
    virtual void step() = 0;
    /// A cycle in which a halt moves the demand in its stead
    virtual void pause() {}
    /// Its bits of the statusword
    virtual std::uint16_t status() const = 0;
    /// The same, while operation is not enabled
    virtual std::uint16_t idle_status() const { return 0; }
    /// It acts on a rising edge of bit 4.
    virtual bool starts_on_edge() const { return false; }

protected:
    Axis& axis() const { return axis_; }

private:
    Axis& axis_;
};

}  // namespace canrig::models::drive
