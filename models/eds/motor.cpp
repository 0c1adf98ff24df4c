#include "models/eds/motor.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace canrig::models::eds {
namespace {

/// The speed loop has both its poles here, in 1/s.
constexpr double loop_pole = 100;

}  // namespace

std::optional<MotorData> MotorData::read(Fields& parameters) {
    const bool wanted =
        parameters.get("drive", "Adds CiA 402 velocity mode, and the drive's inputs and signals", Flag{}, false);
    MotorData data;
    const auto read = [&](std::string_view name, std::string_view help, const Number& type, double& value) {
        value = parameters.get(name, help, type, value);
        if (wanted || !parameters.has(name)) return;
        throw InputError{parameters.place(name), fmt::format("{} needs 'drive: true'", name)};
    };
    read("inertia", "Of a drive's motor and load together", {"kg*m^2", 1e-9, 1000}, data.inertia);
    read("friction", "Dry friction at a drive's shaft", {"Nm", 0, 1000}, data.friction);
    read("torque_limit", "The most that a drive's motor produces", {"Nm", 1e-6, 10'000}, data.torque_limit);
    read("torque_constant", "A drive's torque for 1 A rms", {"Nm/A", 1e-6, 1000}, data.torque_constant);
    read("lowest_supply", "Below this a drive trips with emergency 3220", {"V", 0, 1000}, data.lowest_supply);
    return wanted || parameters.describing() ? std::optional{data} : std::nullopt;
}

Motor::Motor(const MotorData& data) : data_{data}, shaft_{.inertia = data.inertia, .dry_friction = data.friction} {
    loop_.configure({.proportional = 2 * loop_pole * data.inertia,
                     .integral = loop_pole * loop_pole * data.inertia,
                     .anti_windup_s = 1 / loop_pole});
}

void Motor::follow(double demand_rpm, double load_torque, double seconds) {
    const double wanted = loop_.step(demand_rpm / rpm_per_rad_s - shaft_.speed, seconds);
    torque_ = std::clamp(wanted, -data_.torque_limit, data_.torque_limit);
    loop_.applied(torque_, seconds);
    shaft_.step(torque_ - load_torque, 0, seconds);
}

void Motor::coast(double load_torque, double seconds) {
    torque_ = 0;
    loop_.reset();
    shaft_.step(-load_torque, 0, seconds);
}

double Motor::current() const { return std::abs(torque_) / data_.torque_constant; }

bool Motor::at_limit() const { return std::abs(torque_) >= data_.torque_limit; }

bool Motor::rests(double load_torque) const {
    return torque_ == 0 && shaft_.speed == 0 && std::abs(load_torque) <= data_.friction;
}

}  // namespace canrig::models::eds
