#pragma once

#include <optional>

#include "models/drive/pid.h"
#include "models/part/fields.h"
#include "models/plant/shaft.h"

namespace canrig::models::eds {

/// What an EDS does not tell of a drive
struct MotorData {
    double inertia = 1e-3;
    double friction = 0.01;
    double torque_limit = 2;
    double torque_constant = 0.1;
    double lowest_supply = 12;

    /// Nothing unless the parameter `drive` asks for one, or the fields are being described
    static std::optional<MotorData> read(Fields& parameters);
};

/// An inertia under a speed loop whose torque is limited
class Motor {
public:
    explicit Motor(const MotorData& data);

    void follow(double demand_rpm, double load_torque, double seconds);
    void coast(double load_torque, double seconds);

    double speed_rpm() const { return shaft_.speed * rpm_per_rad_s; }
    double turns() const { return shaft_.angle / radians_per_turn; }
    double torque() const { return torque_; }
    double current() const;
    bool at_limit() const;
    /// Without torque it would stay where it is.
    bool rests(double load_torque) const;

private:
    MotorData data_;
    Shaft shaft_;
    drive::Pid loop_;
    double torque_ = 0;
};

}  // namespace canrig::models::eds
