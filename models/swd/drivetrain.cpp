#include "models/swd/drivetrain.h"

#include <cmath>

namespace canrig::models::swd {
namespace {

/// Steps are a sixth of the winding's time constant.
constexpr int steps_per_cycle = 4;
constexpr double slowest_measured_rpm = 1;  // Release note 1.2.0

}  // namespace

Drivetrain::Drivetrain(const Variant& variant, double load_inertia, const Surroundings& surroundings,
                       double true_cycle_s)
    : variant_{variant},
      surroundings_{surroundings},
      step_s_{true_cycle_s / steps_per_cycle},
      ambient_c_{surroundings.ambient_c},
      motor_{motor_data(variant), surroundings.ambient_c, step_s_},
      shaft_{rotor_inertia + load_inertia + variant.wheel_inertia / (variant.ratio() * variant.ratio()), dry_friction,
             viscous_friction},
      encoder_{increments_per_turn, slowest_measured_rpm} {}

double Drivetrain::load() const { return surroundings_.load_torque + surroundings_.output_load / variant_.ratio(); }

// The gearbox's loss is friction that grows with the torque that it carries.
double Drivetrain::extra_friction() const {
    return surroundings_.friction_torque +
           std::abs(surroundings_.output_load) / variant_.ratio() * (1 / variant_.efficiency - 1);
}

double Drivetrain::step(Bridge bridge, double voltage) {
    const double load_torque = load();
    const double friction = extra_friction();
    double applied = 0;
    for (int i = 0; i < steps_per_cycle; ++i) {
        double torque = 0;
        switch (bridge) {
            case Bridge::open: torque = motor_.coast(); break;
            case Bridge::shorted: torque = motor_.short_circuit(shaft_.speed); break;
            case Bridge::driven: torque = motor_.drive(voltage, surroundings_.supply_voltage, shaft_.speed); break;
        }
        applied += motor_.voltage();
        shaft_.step(torque - load_torque, friction, step_s_);
        encoder_.follow(turns(), cycle_s / steps_per_cycle);
    }
    encoder_.measure();
    ambient_c_ = surroundings_.ambient_c;
    motor_.heat(ambient_c_, step_s_ * steps_per_cycle);
    return applied / steps_per_cycle;
}

void Drivetrain::set_true_cycle(double seconds) {
    step_s_ = seconds / steps_per_cycle;
    motor_.set_step(step_s_);
}

void Drivetrain::acclimatise() {
    ambient_c_ = surroundings_.ambient_c;
    motor_ = {motor_.data(), ambient_c_, step_s_};
}

void Drivetrain::idle(double seconds) {
    motor_.heat(ambient_c_, seconds);
    encoder_.follow(turns(), seconds);
}

double Drivetrain::temperature_after(double idle_seconds) const {
    BldcMotor later = motor_;
    later.heat(ambient_c_, idle_seconds);
    return later.temperature_c();
}

bool Drivetrain::at_rest() const {
    return shaft_.speed == 0 && encoder_.speed_rpm() == 0 && std::abs(motor_.current()) < 1e-9 &&
           std::abs(load()) <= shaft_.dry_friction + extra_friction();
}

double Drivetrain::supply_current() const {
    return surroundings_.supply_voltage > 0 ? motor_.voltage() * motor_.current() / surroundings_.supply_voltage : 0;
}

}  // namespace canrig::models::swd
