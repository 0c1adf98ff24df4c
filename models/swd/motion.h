#pragma once

#include "models/drive/pid.h"
#include "models/drive/state_machine.h"
#include "models/drive/velocity_mode.h"
#include "models/swd/drivetrain.h"
#include "models/swd/objects.h"

namespace canrig::models::swd {

/// What §10.2 leaves open about the PID
struct PidScaling {
    double volts = 1;            ///< For an output of 1
    double time_base_s = 2e-3;   ///< The I and D gains count in steps of this length.
    double full_gain_rpm = 250;  ///< Below this speed the error is scaled down, because edges come too seldom.
};

/// §10.2: from the target velocity through limits, ramps and PID to the bridge, and from the encoder back to the
/// dictionary
class Motion {
public:
    Motion(const DriveObjects& objects, Drivetrain& drivetrain, const PidScaling& scaling, const Reporter& report);

    /// Reads the configuration data.
    void configure();
    /// One cycle under control
    void drive(drive::Stop stop);
    /// One cycle without it
    void release(Bridge bridge);
    /// Writes the actual values.
    void publish() const;

    double demand_rpm() const { return mode_.demand_rpm(); }
    bool limited() const { return mode_.limited(); }

private:
    const DriveObjects& objects_;
    Drivetrain& drivetrain_;
    PidScaling scaling_;
    drive::VelocityMode mode_;
    drive::Pid pid_;
    bool released_ = true;
    double velocity_sign_ = 1;
    int position_sign_ = 1;
    double rpm_per_unit_ = 1;
    double rpm_per_target_ = 1;
};

}  // namespace canrig::models::swd
