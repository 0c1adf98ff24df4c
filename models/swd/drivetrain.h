#pragma once

#include <cstdint>

#include "models/plant/bldc_motor.h"
#include "models/plant/incremental_encoder.h"
#include "models/plant/shaft.h"
#include "models/swd/variants.h"

namespace canrig::models::swd {

inline constexpr double cycle_s = 1e-3;

/// What acts on the drive from outside. A positive load opposes positive rotation.
struct Surroundings {
    double supply_voltage = 24;
    double ambient_c = 25;
    double load_torque = 0;      ///< At the motor shaft
    double friction_torque = 0;  ///< At the motor shaft
    double output_load = 0;      ///< At the gearbox's output
};

enum class Bridge : std::uint8_t { open, shorted, driven };

/// Motor, gearbox, wheel and encoder
class Drivetrain {
public:
    /// `true_cycle_s` is how long one cycle of the drive's clock really is.
    Drivetrain(const Variant& variant, double load_inertia, const Surroundings& surroundings,
               double true_cycle_s = cycle_s);

    /// One cycle. Returns the mean voltage that the motor got, of the `voltage` asked of a driven bridge.
    double step(Bridge bridge, double voltage);
    /// Nothing moves, and with an open bridge nothing will.
    bool at_rest() const;
    /// Lets the time pass for which it was at_rest() and not stepped.
    void idle(double seconds);
    /// What idle() would leave of the winding's temperature
    double temperature_after(double idle_seconds) const;
    /// Starts with the winding at the ambient temperature.
    void acclimatise();
    void set_true_cycle(double seconds);
    void restart_encoder() { encoder_.reset(turns()); }

    double speed_rpm() const { return shaft_.speed * rpm_per_rad_s; }
    double turns() const { return shaft_.angle / radians_per_turn; }
    double supply_current() const;
    const BldcMotor& motor() const { return motor_; }
    const IncrementalEncoder& encoder() const { return encoder_; }
    const Shaft& shaft() const { return shaft_; }

private:
    double load() const;
    double extra_friction() const;

    const Variant& variant_;
    const Surroundings& surroundings_;
    double step_s_;
    double ambient_c_;  ///< As it was at the last step
    BldcMotor motor_;
    Shaft shaft_;
    IncrementalEncoder encoder_;
};

}  // namespace canrig::models::swd
