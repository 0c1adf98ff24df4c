#include <fmt/core.h>

#include "models/plant/coupling.h"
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
                           Number{"rpm", 0, 1800}, assumed.full_gain_rpm),
            parameters.get("limit_margin", "Assumed: the loop aims this far below a limit of SLS, SLSa or SMS",
                           Number{"rpm", 0, 1800}, assumed.margin_rpm)};
}

canopen::NodeOptions Swd::read_stack_options(Fields& parameters) {
    canopen::NodeOptions options = stack_options();
    options.sdo = read_sdo_options(parameters, options.sdo);
    options.srdo.supervised_from_start =
        parameters.get("sct_from_start",
                       "Assumed: the SCT runs from NMT start, and not only from an SRDO's first frame", Flag{}, false);
    return options;
}

Time Swd::read_discrepancy_time(Fields& parameters) {
    return parameters.get("discrepancy_time", "Assumed: how long the inputs of a pair may disagree", Duration{}, 250ms);
}

void Swd::declare_mechanics(Fields& parameters) {
    constexpr std::string_view motor_shaft = "the motor shaft";
    declare_shaft(*this, parameters, drivetrain_.shaft());
    add_shaft_signals(*this, drivetrain_.shaft(), motor_shaft);
    add_load_inputs(*this, drivetrain_.shaft(), motor_shaft);

    Axle& output = drivetrain_.output();
    offer_shaft(*this, "output", output);
    add_input("output_load", {"Nm", -10'000, 10'000}, "Like load_torque, at the gearbox's output", output_load_,
              [this, &output] { output.set_load(now(), output_load_); });
    add_signal("output_speed", "rpm", "Of the gearbox's output", [this, &output] { return output.at(now()).rpm(); });
    add_signal("output_angle", "rev", "Of the gearbox's output", [this, &output] { return output.at(now()).turns(); });
    add_signal("rim_speed", "m/s", "Of the wheel. The Core has none, and reads 0",
               [this, &output] { return output.at(now()).speed * variant_.wheel_diameter / 2; });
}

void Swd::declare_drive() {
    add_input("ambient_temperature", {"°C", -40, 200}, "Of the air around it", ambient_c_, [this] {
        drivetrain_.set_ambient(now(), ambient_c_);
        wake();
    });
    const BldcMotor& motor = drivetrain_.motor();
    add_signal("torque", "Nm", "What the motor produces", [&motor] { return motor.torque(); });
    add_signal("current", "A", "RMS in one motor phase", [&motor] { return motor.phase_current_rms(); });
    add_state("drive_state", drive::state_names, "State in CiA 402",
              [this] { return static_cast<std::size_t>(machine_.state()); });
    add_signal("speed_demand", "rpm", "What the ramp asks of the PID", [this] { return motion_.demand_rpm(); });
    add_signal("measured_speed", "rpm", "What the drive makes of its encoder",
               [this] { return drivetrain_.encoder().speed_rpm(); });
    add_signal("motor_voltage", "V", "Between the two phases that conduct", [&motor] { return motor.voltage(); });
    add_signal("supply_current", "A", "What the motor and the 24 V outputs draw. It is negative while braking",
               [this] { return supply_.current(now()); });
    add_signal("temperature", "°C", "Of the winding", [this] { return drivetrain_.winding_c(now()); });
    add_signal("power_stage_temperature", "°C", "Of the bridge", [this] { return drivetrain_.power_stage_c(now()); });
    add_led(*this, "status_led", "Colour of the status LED",
            [this] { return powered() ? status_pattern(machine_.state(), torque_off()) : LedPattern{}; });
    add_led(*this, "can_led", "Colour of the CAN LED", [this] {
        return can_pattern(stack().state(), port().status().counters().state() == can::ErrorState::bus_off);
    });
}

void Swd::declare_safety() {
    for (std::size_t i = 0; i < input_names.size(); ++i) {
        const bool is_sto = i < 2;
        add_input(is_sto ? fmt::format("sto_{}", i + 1) : fmt::format("safe_in_{}", i - 1), {"", 0, 1},
                  fmt::format("Input {}. {}", input_names.at(i),
                              is_sto ? "1 allows torque" : "0 commands the safety function that 26F1 maps to it"),
                  safety_.inputs().level(i), [this] {
                      safety_.on_inputs();
                      follow_safety();
                  });
    }
    add_signal("sto_active", "", "1 while the torque is safely off, also without power",
               [this] { return !booted() || torque_off() ? 1 : 0; });
    add_signal("internal_brake", "", "1 while the phases are shorted",
               [this] { return internal_brake_.applied() ? 1 : 0; });
    add_signal("external_brake_engaged", "", "1 while the external brake grips",
               [this] { return external_brake_.engaged() ? 1 : 0; });
    add_fault({"brake_unplugged", "Pulls the plug of the external brake, which then grips", [this](Fields& fields) {
                   if (!fields.describing() && !external_brake_.fitted()) {
                       throw InputError{fields.place(), fmt::format("{} has no external brake: give it "
                                                                    "'external_brake: true'",
                                                                    name())};
                   }
                   const auto unplug = [this](int by) {
                       external_brake_.unplug(by);
                       wake();
                   };
                   return Injection{[unplug] { unplug(1); }, [unplug] { unplug(-1); }};
               }});
}

}  // namespace canrig::models::swd
