#include "models/eds/generic_drive.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace canrig::models::eds {
namespace {

constexpr Time cycle_time = 1ms;
constexpr double speed_window_rpm = 1;
constexpr std::uint16_t undervoltage_code = 0x3220;
constexpr std::uint16_t voltage_enabled_bit = 1U << 4;
constexpr std::uint16_t remote_bit = 1U << 9;

}  // namespace

GenericDrive::GenericDrive(Part& node, canopen::Dictionary& od, const can::Oscillator& oscillator,
                           Emergencies& emergencies, const MotorData& data, std::function<void()> on_change)
    : node_{node},
      oscillator_{oscillator},
      emergencies_{emergencies},
      on_change_{std::move(on_change)},
      lowest_supply_{data.lowest_supply},
      supply_voltage_{std::max(24.0, data.lowest_supply)},
      objects_{od},
      machine_{node.report()},
      mode_{node.report()},
      motor_{data},
      loop_{node.world().kernel, node.name(), "control", [this] { cycle(); }} {
    objects_.controlword.on_write([this] { on_controlword(); });
    objects_.mode.on_write([this] { publish(); });
    declare(node);
}

void GenericDrive::declare(Part& node) {
    node.add_input("load_torque", {"Nm", -10'000, 10'000}, "On a drive's shaft, against positive rotation",
                   load_torque_, [this] { wake(); });
    node.add_input("supply_voltage", {"V", 0, 1000}, "Of a drive's power stage", supply_voltage_,
                   [this] { on_supply(); });
    for (const auto& [name, level] : {std::pair{"sto_1", &sto_1_}, std::pair{"sto_2", &sto_2_}}) {
        node.add_input(name, {"", 0, 1}, "A drive has torque while both are 1", *level, [this] { on_sto_input(); });
    }
    node.add_signal("speed", "rpm", "Of a drive's shaft", [this] { return motor_.speed_rpm(); });
    node.add_signal("angle", "rev", "Of a drive's shaft", [this] { return motor_.turns(); });
    node.add_signal("torque", "Nm", "What a drive's motor produces", [this] { return motor_.torque(); });
    node.add_signal("current", "A", "RMS in one phase of a drive's motor", [this] { return motor_.current(); });
    node.add_state("drive_state", drive::state_names, "A drive's state in CiA 402",
                   [this] { return static_cast<std::size_t>(machine_.state()); });
    node.add_signal("cycles", "", "Control cycles that a drive has run. Disabled and at rest it runs none",
                    [this] { return static_cast<double>(cycles_); });
}

drive::StateMachine& GenericDrive::machine() {
    machine_.options() = objects_.option_codes();
    return machine_;
}

void GenericDrive::start() {
    machine_.start();
    mode_explained_ = velocity_mode;
    publish();
}

void GenericDrive::shut_down() {
    machine_.power_off();
    wake();
}

void GenericDrive::on_error(const canopen::Error& error) {
    if (error.error_class == canopen::ErrorClass::communication) {
        const bool was_driving = machine_.driving();
        lose_connection(error.cause);
        if (was_driving && machine_.state() == drive::State::fault_reaction_active) objects_.error_code.set(error.code);
    } else if (const canopen::Error* cause = emergencies_.tripping()) {
        objects_.error_code.set(cause->code);
        machine().fault(cause->cause);
        publish();
        wake();
    }
}

void GenericDrive::lose_connection(std::string_view cause) {
    if (!machine_.driving()) return;
    machine().lose_connection(cause);
    publish();
}

void GenericDrive::on_controlword() {
    const canopen::Error* cause = emergencies_.tripping();
    const bool was_in_fault = machine_.state() == drive::State::fault;
    machine().command(objects_.controlword.get(), cause != nullptr ? std::string_view{cause->cause} : "");
    if (was_in_fault && machine_.state() != drive::State::fault) objects_.error_code.set(0);
    publish();
    if (machine_.driving()) wake();
}

void GenericDrive::on_supply() {
    const bool too_low = supply_voltage_ < lowest_supply_;
    if (std::exchange(undervoltage_, too_low) == too_low) return;
    wake();
    if (!too_low) return emergencies_.end(undervoltage_code, true);
    emergencies_.begin({undervoltage_code, fmt::format("the supply has fallen below {:g} V", lowest_supply_)}, true);
}

void GenericDrive::on_sto_input() {
    if (torque_off() == sto_reported_) return;
    sto_reported_ = torque_off();
    node_.report()("sto",
                   sto_reported_ ? "safe torque off: an STO input is low" : "both STO inputs allow torque again");
}

void GenericDrive::explain_mode() {
    const std::int8_t mode = objects_.mode.get();
    if (std::exchange(mode_explained_, mode) == mode || mode == velocity_mode) return;
    node_.report()("not_modelled",
                   fmt::format("the motor is held at rest: 6060 is {}, and only velocity mode, 2, is modelled", mode));
}

void GenericDrive::wake() {
    if (loop_.due() != never) return;
    next_cycle_ = canopen::next_tick({}, cycle_time, oscillator_.local_time(node_.now()));
    loop_.wake_at(oscillator_.true_time(next_cycle_));
}

void GenericDrive::cycle() {
    ++cycles_;
    const double seconds = oscillator_.true_seconds(cycle_time);
    if (driven()) {
        explain_mode();
        const double target = objects_.mode.get() == velocity_mode ? objects_.target_rpm() : 0;
        mode_.configure(objects_.velocity_settings());
        mode_.step(target, objects_.controlword.get(), machine().stop(), to_seconds(cycle_time));
        motor_.follow(mode_.demand_rpm(), load_torque_, seconds);
    } else {
        motor_.coast(load_torque_, seconds);
        mode_.reset(motor_.speed_rpm());  // A shaft that still turns is taken over at its speed.
    }
    if (running()) {
        machine().tick(!driven() || (mode_.demand_rpm() == 0 && std::abs(motor_.speed_rpm()) < speed_window_rpm));
        if (publish()) on_change_();
    }
    next_cycle_ += cycle_time;
    if (machine_.driving() || !motor_.rests(load_torque_)) loop_.wake_at(oscillator_.true_time(next_cycle_));
}

bool GenericDrive::publish() {
    std::uint16_t word = drive::status_bits(machine_.state()) | remote_bit;
    if (!undervoltage_) word |= voltage_enabled_bit;
    if (driven() && (mode_.limited() || motor_.at_limit())) word |= drive::internal_limit_bit;
    return objects_.publish(word, driven() ? mode_.demand_rpm() : 0, motor_.speed_rpm());
}

}  // namespace canrig::models::eds
