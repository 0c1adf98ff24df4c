#pragma once

#include <functional>

#include "bus/can/oscillator.h"
#include "models/eds/drive_objects.h"
#include "models/eds/emergencies.h"
#include "models/eds/motor.h"
#include "models/part/part.h"

namespace canrig::models::eds {

/// CiA 402 in velocity mode, for a device of which only the dictionary is known
class GenericDrive {
public:
    /// Declares the drive's inputs and signals in `node`. `on_change` is called after a cycle that has changed an
    /// object.
    GenericDrive(Part& node, canopen::Dictionary& od, const can::Oscillator& oscillator, Emergencies& emergencies,
                 const MotorData& data, std::function<void()> on_change);

    void start();
    void shut_down();
    void on_error(const canopen::Error& error);
    void lose_connection(std::string_view cause);

private:
    void declare(Part& node);
    void on_controlword();
    void on_supply();
    void on_sto_input();
    void explain_mode();
    bool torque_off() const { return sto_1_ < 0.5 || sto_2_ < 0.5; }
    bool driven() const { return machine_.driving() && !torque_off() && !undervoltage_; }
    bool running() const { return machine_.state() != drive::State::not_ready_to_switch_on; }
    /// The state machine, with the option codes that the dictionary holds now
    drive::StateMachine& machine();

    void wake();
    void cycle();
    bool publish();

    const Part& node_;
    const can::Oscillator& oscillator_;
    Emergencies& emergencies_;
    std::function<void()> on_change_;
    double lowest_supply_;
    double load_torque_ = 0;
    double supply_voltage_;
    double sto_1_ = 1;
    double sto_2_ = 1;
    bool sto_reported_ = false;
    bool undervoltage_ = false;
    std::int8_t mode_explained_ = velocity_mode;

    DriveObjects objects_;
    drive::StateMachine machine_;
    drive::VelocityMode mode_;
    Motor motor_;
    Process loop_;
    std::uint64_t cycles_ = 0;
    Time next_cycle_{};  ///< On its own clock
};

}  // namespace canrig::models::eds
