#pragma once

#include "models/drive/state_machine.h"
#include "models/part/canopen_node.h"
#include "models/swd/drivetrain.h"
#include "models/swd/motion.h"
#include "models/swd/objects.h"
#include "models/swd/protection.h"

namespace canrig::models::swd {

/// The ez-Wheel SWD, after its user manual 2.0.3. docs/swd.md lists what is assumed and what is left out.
class Swd : public CanopenNode {
public:
    explicit Swd(const Setup& setup);

    void link() override;

private:
    // swd_interface.cpp: what a scenario sees
    static const Variant& read_variant(Fields& parameters);
    static double read_load_inertia(Fields& parameters);
    static PidScaling read_pid_scaling(Fields& parameters);
    void declare_inputs();
    void declare_signals();

    void set_up_network(const Fields& parameters);
    void set_up_drive();

    bool termination() const override { return network_.termination.get(); }
    void on_clock_change() override;
    void on_start() override;
    void on_shutdown() override;
    void on_communication_start() override;
    void on_nmt_state(canopen::NmtState state) override;
    void on_bus_off() override;
    void on_error(const canopen::Error& error) override;
    void on_saved() override;
    void on_network_stored() override;

    void on_controlword();
    void on_supply();
    void on_sto_input();
    bool torque_off() const { return sto_1_ < 0.5 || sto_2_ < 0.5; }
    bool driven() const { return machine_.driving() && !torque_off(); }

    void wake();
    void cycle();
    Bridge idle_bridge() const;
    void supervise();
    void publish();

    const Variant& variant_;
    bool rpdo_timeout_faults_;
    Surroundings surroundings_;
    double sto_1_ = 1;
    double sto_2_ = 1;
    bool sto_reported_ = false;
    bool browned_out_ = false;
    bool tripped_ = false;  ///< By its protection, until the fault is reset

    NetworkObjects network_;
    DriveObjects objects_;
    drive::StateMachine machine_;
    Drivetrain drivetrain_;
    Motion motion_;
    Protection protection_;
    Process loop_;
    Time last_cycle_{};  ///< On its own clock
};

}  // namespace canrig::models::swd
