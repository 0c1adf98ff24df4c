#include "models/swd/swd.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace canrig::models::swd {
namespace {

using canopen::Abort;
using canopen::NmtState;

constexpr Time cycle_time = from_seconds(cycle_s);
constexpr double lowest_working_voltage = 5;

std::uint8_t bit_timing_of(std::uint32_t bitrate) {
    return static_cast<std::uint8_t>(std::ranges::find(bitrates, bitrate) - bitrates.begin());
}

}  // namespace

Swd::Swd(const Setup& setup)
    : CanopenNode{setup, {.node_id = factory_node_id, .termination = true, .boot_time = 300ms}},
      variant_{read_variant(setup.parameters)},
      rpdo_timeout_faults_{setup.parameters.get(
          "rpdo_timeout_faults", "Assumed: a missed RPDO deadline puts the drive into fault", Flag{}, true)},
      network_{od()},
      objects_{od(), variant_},
      machine_{report()},
      drivetrain_{variant_, read_load_inertia(setup.parameters), surroundings_, oscillator().true_seconds(cycle_time)},
      motion_{objects_, drivetrain_, read_pid_scaling(setup.parameters), report()},
      loop_{world().kernel, name(), "control", [this] { cycle(); }} {
    add_communication_objects(od(), variant_, serial());
    canopen::NodeOptions options = stack_options();
    options.sdo.delay =
        setup.parameters.get("sdo_delay", "Assumed: from an SDO request to its answer", Duration{}, 1ms);
    build_stack(options);
    set_up_network(setup.parameters);
    set_up_drive();
    declare_inputs();
    declare_signals();
}

void Swd::link() {
    drivetrain_.acclimatise();
    CanopenNode::link();
    switch_terminator(false);
}

void Swd::on_clock_change() {
    CanopenNode::on_clock_change();
    drivetrain_.set_true_cycle(oscillator().true_seconds(cycle_time));
}

// Network settings (§9.2 to §9.4)

void Swd::set_up_network(const Fields& parameters) {
    if (bit_timing_of(bitrate()) == bitrates.size()) {
        throw InputError{
            parameters.place("bitrate"),
            fmt::format("an SWD runs at 1M, 800k, 500k, 250k or 125k, not at {}", Bitrate::show(bitrate()))};
    }
    network_.termination.set(CanNode::termination());  // NOLINT(bugprone-parent-virtual-call): the parameter
    Swd::on_network_stored();
    for (const auto& entry : {network_.bit_timing, network_.node_id}) {
        entry.guard([this](std::uint8_t) {
            if (stack().state() == NmtState::pre_operational) return canopen::accept();
            return canopen::refuse(Abort::device_state, "node-ID and bit rate can be written only in pre-operational");
        });
    }
}

void Swd::on_network_stored() {
    network_.node_id.set(memory().network.node_id);
    network_.bit_timing.set(bit_timing_of(memory().network.bitrate));
    for (const auto& entry : {network_.bit_timing, network_.node_id}) {
        memory().values[entry.variable().address] = entry.variable().value();
    }
}

// A node-ID that LSS has given shows in 2101h, and is stored with it.
void Swd::on_communication_start() {
    if (stack().node_id() != memory().network.node_id) network_.node_id.set(stack().node_id());
}

void Swd::on_saved() {
    const canopen::NetworkSettings saved{network_.node_id.get(), bitrates.at(network_.bit_timing.get())};
    if (saved != memory().network) stack().store_network(saved);
}

// The drive's reactions (chapters 8 and 10)

void Swd::set_up_drive() {
    const auto code = [this](std::uint16_t index) { return od().entry<std::int16_t>({index}).get(); };
    machine_.options() = {code(0x6007), code(0x605A), code(0x605B), code(0x605C), code(0x605D), code(0x605E)};
    objects_.controlword.on_write([this] { on_controlword(); });
    for (canopen::Variable* variable : objects_.configuration()) {
        variable->guards.emplace_back([this](std::uint64_t) {
            const drive::State state = machine_.state();
            if (state < drive::State::operation_enabled || state == drive::State::fault) return canopen::accept();
            return canopen::refuse(Abort::device_state, "the drive's configuration is locked in " + to_string(state));
        });
    }
}

void Swd::on_start() {
    switch_terminator(termination());
    machine_.start();
    tripped_ = false;
    protection_.reset();
    drivetrain_.restart_encoder();
    motion_.configure();
    publish();
    wake();
}

void Swd::on_shutdown() {
    CanopenNode::on_shutdown();
    switch_terminator(false);  // Until it has booted (§9.4)
    machine_.power_off();
    protection_.reset();
    wake();
}

void Swd::on_nmt_state(NmtState state) {
    if (state == NmtState::stopped || state == NmtState::initialising) {
        machine_.lose_connection(fmt::format("the node is {}", to_string(state)));
        publish();
    }
    if (state != NmtState::operational) return;
    for (const std::uint8_t number : stack().srdos().numbers()) {
        if (stack().srdos().parameters(number).direction != canopen::SrdoDirection::receive) continue;
        report()("not_modelled", fmt::format("SRDO {} is on, but the twin does not supervise it. By its manual, the "
                                             "drive gives no torque unless it receives that SRDO",
                                             number));
    }
}

void Swd::on_bus_off() {
    machine_.lose_connection("bus-off");
    publish();
}

void Swd::on_error(const canopen::Error& error) {
    const bool fatal_timeout = error.code == rpdo_timeout && rpdo_timeout_faults_;
    if (error.error_class != canopen::ErrorClass::application && !fatal_timeout) return;
    tripped_ = tripped_ || !fatal_timeout;
    objects_.error_code.set(error.code);
    machine_.fault(error.cause);
    publish();
    wake();
}

void Swd::on_controlword() {
    const drive::State before = machine_.state();
    machine_.command(objects_.controlword.get(), protection_.fault_cause());
    if (before != drive::State::operation_enabled && machine_.driving()) motion_.configure();
    if (before == drive::State::fault && machine_.state() != before) {
        tripped_ = false;
        objects_.error_code.set(0);
        stack().pdos().acknowledge_timeouts();
    }
    publish();
    wake();
}

void Swd::on_supply() {
    const bool too_low = surroundings_.supply_voltage < lowest_working_voltage;
    if (std::exchange(browned_out_, too_low) != too_low) {
        report()("power", too_low ? "off: the supply is too low for the electronics" : "the supply is back");
        too_low ? begin_outage() : end_outage();
    }
    wake();
}

void Swd::on_sto_input() {
    if (std::exchange(sto_reported_, torque_off()) == torque_off()) return;
    report()("sto", torque_off() ? fmt::format("safe torque off: input STO {} is low", sto_1_ < 0.5 ? 1 : 2)
                                 : "torque is allowed again: both STO inputs are high");
    wake();
}

// The control cycle

void Swd::wake() {
    if (loop_.due() != never) return;
    const Time latest = local_time() - local_time() % cycle_time;
    drivetrain_.idle(to_seconds(latest - last_cycle_));
    last_cycle_ = latest;
    loop_.wake_at(oscillator().true_time(latest + cycle_time));
}

void Swd::cycle() {
    last_cycle_ += cycle_time;
    loop_.wake_at(oscillator().true_time(last_cycle_ + cycle_time));
    if (driven()) {
        motion_.drive(machine_.stop());
    } else {
        motion_.release(idle_bridge());
    }
    if (booted()) supervise();
    const bool passing = machine_.state() == drive::State::fault_reaction_active;
    if (!driven() && !passing && drivetrain_.at_rest() && protection_.quiet()) loop_.wake_at(never);
}

// STO applies the internal brake from the factory (§11.7), and 2050h does while the drive is disabled. A fault of the
// supply or of heat releases it (release note 1.1.4).
Bridge Swd::idle_bridge() const {
    const bool wanted = torque_off() || objects_.use_internal_brake.get();
    return wanted && booted() && !tripped_ ? Bridge::shorted : Bridge::open;
}

void Swd::supervise() {
    machine_.tick(motion_.demand_rpm() == 0);
    const BldcMotor& motor = drivetrain_.motor();
    const double current = driven() ? std::abs(motor.current()) : 0;
    const Vitals vitals{
        .supply_voltage = surroundings_.supply_voltage,
        .current = current,
        .temperature_c = motor.temperature_c(),
        .stalled = current > 0.99 * motor.data().current_limit && drivetrain_.encoder().speed_rpm() == 0};
    if (protection_.check(vitals, last_cycle_, stack().emcy())) poll_stack();
    publish();
}

void Swd::publish() {
    motion_.publish();
    std::uint16_t word = drive::status_bits(machine_.state());
    if (protection_.warning()) word |= drive::warning_bit;
    if (motion_.limited()) word |= drive::internal_limit_bit;
    objects_.statusword.set(word);
}

}  // namespace canrig::models::swd
