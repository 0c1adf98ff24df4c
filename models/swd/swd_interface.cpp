#include <fmt/core.h>

#include <numbers>

#include "models/swd/leds.h"
#include "models/swd/swd.h"

namespace canrig::models::swd {

const Variant& Swd::read_variant(Fields& parameters) {
    const Choice families{{"core", "125", "150"}};
    const std::string family = families.show(parameters.get("variant", "SWD Core, SWD 125 or SWD 150", families, 0));
    const auto ratio = parameters.maybe(
        "ratio", "The gearbox's nominal ratio. The default is 4 for the 125, and else 14", Integer{1, 100});
    std::string offered;
    for (const Variant& variant : variants()) {
        if (variant.family != family) continue;
        if (ratio ? variant.nominal_ratio == *ratio : variant.is_standard) return variant;
        offered += fmt::format("{}{}", offered.empty() ? "" : ", ", variant.nominal_ratio);
    }
    throw InputError{parameters.place("ratio"), fmt::format("ratio: the SWD {} comes with {}", family, offered)};
}

double Swd::read_load_inertia(Fields& parameters) {
    return parameters.get("load_inertia", "Of the machine, as seen at the motor shaft", Number{"kg*m^2", 0, 1000}, 0);
}

PidScaling Swd::read_pid_scaling(Fields& parameters) {
    const PidScaling assumed;
    return {parameters.get("pid_volts", "Assumed: motor voltage for a PID output of 1", Number{"V", 0, 1000},
                           assumed.volts),
            to_seconds(parameters.get("pid_time_base", "Assumed: the time unit of the I and D gains",
                                      Duration{1us, 10s}, from_seconds(assumed.time_base_s))),
            parameters.get("pid_full_gain_speed", "Assumed: below this the gains fall with the speed, to a tenth",
                           Number{"rpm", 0, 1800}, assumed.full_gain_rpm)};
}

void Swd::declare_inputs() {
    const auto wake_up = [this] { wake(); };
    add_input("load_torque", {"Nm", -1000, 1000}, "At the motor shaft, against positive rotation, also at rest",
              surroundings_.load_torque, wake_up);
    add_input("friction_torque", {"Nm", 0, 1000},
              "At the motor shaft, against any motion. Enough of it blocks the wheel", surroundings_.friction_torque,
              wake_up);
    add_input("output_load", {"Nm", -10'000, 10'000}, "Like load_torque, at the gearbox's output",
              surroundings_.output_load, wake_up);
    add_input("supply_voltage", {"V", 0, 1000}, "At the 24 V connector", surroundings_.supply_voltage,
              [this] { on_supply(); });
    add_input("ambient_temperature", {"°C", -40, 200}, "Of the air around it", surroundings_.ambient_c, wake_up);
    add_input("sto_1", {"", 0, 1}, "First STO input. 1 allows torque", sto_1_, [this] { on_sto_input(); });
    add_input("sto_2", {"", 0, 1}, "Second STO input. 1 allows torque", sto_2_, [this] { on_sto_input(); });
}

void Swd::declare_signals() {
    const BldcMotor& motor = drivetrain_.motor();
    add_signal("speed", "rpm", "True speed of the motor shaft", [this] { return drivetrain_.speed_rpm(); });
    add_signal("angle", "rev", "True angle of the motor shaft", [this] { return drivetrain_.turns(); });
    add_signal("torque", "Nm", "What the motor produces", [&motor] { return motor.torque(); });
    add_signal("current", "A", "RMS in one motor phase", [&motor] { return motor.phase_current_rms(); });
    add_state("drive_state", drive::state_names, "State in CiA 402",
              [this] { return static_cast<std::size_t>(machine_.state()); });
    add_signal("speed_demand", "rpm", "What the ramp asks of the PID", [this] { return motion_.demand_rpm(); });
    add_signal("measured_speed", "rpm", "What the drive makes of its encoder",
               [this] { return drivetrain_.encoder().speed_rpm(); });
    add_signal("motor_voltage", "V", "Between the two phases that conduct", [&motor] { return motor.voltage(); });
    add_signal("supply_current", "A", "What the motor draws. It is negative while braking",
               [this] { return drivetrain_.supply_current(); });
    add_signal("temperature", "°C", "Of the winding", [this] {
        return drivetrain_.temperature_after(loop_.due() == never ? to_seconds(local_time() - last_cycle_) : 0);
    });
    add_signal("output_speed", "rpm", "Of the gearbox's output",
               [this] { return drivetrain_.speed_rpm() / variant_.ratio(); });
    add_signal("output_angle", "rev", "Of the gearbox's output",
               [this] { return drivetrain_.turns() / variant_.ratio(); });
    add_signal("rim_speed", "m/s", "Of the wheel. The Core has none, and reads 0", [this] {
        return drivetrain_.speed_rpm() / 60 / variant_.ratio() * std::numbers::pi * variant_.wheel_diameter;
    });
    add_led(*this, "status_led", "Colour of the status LED",
            [this] { return powered() ? status_pattern(machine_.state(), torque_off()) : LedPattern{}; });
    add_led(*this, "can_led", "Colour of the CAN LED", [this] {
        return can_pattern(stack().state(), port().status().counters().state() == can::ErrorState::bus_off);
    });
}

}  // namespace canrig::models::swd
