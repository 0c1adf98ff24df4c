from math import pi

import pytest
from sheets import BASE, I16, U8, U16, U32, play, record, values, variable

RECORD = "record: [io.speed, io.angle, io.torque, io.current, io.cycles, io.drive_state]"
RUN = ["do: {action: plc.enable, node: io, bits: 0x70}", "at: 199.7ms", "write: {node: io, object: 6042, value: 600}"]


def drive(canrig, *steps, node=""):
    return play(canrig, BASE, *steps, node="node_id: 9, drive: true, " + node, more=RECORD)


def at(run, name, seconds):
    return run.signals["io." + name][round(seconds * 1000)]


def state(name, within="1ms"):
    return f"expect: {{that: io.drive_state == '{name}', within: {within}}}"


def test_speed_follows_the_ramp_and_torque_follows_newton(canrig):
    run = drive(canrig, *RUN, "at: 1s", "set: {io.load_torque: 0.5}", "at: 1.5s",
                "read: {node: io, object: 6044, equals: 600}")
    assert "added" in run.err and "6040" in run.err
    assert at(run, "speed", 0.5) == pytest.approx(300, abs=3)
    assert at(run, "torque", 0.5) == pytest.approx(1e-3 * 1000 * pi / 30 + 0.01, rel=0.01)
    assert at(run, "angle", 1.0) == pytest.approx(10 * (0.6 / 2 + 0.2), rel=0.01)
    assert at(run, "current", 1.5) == pytest.approx(0.51 / 0.1, rel=0.01)


@pytest.mark.parametrize("target, rpm", [(100, 300), (-100, -300), (0, 0)])
def test_a_slow_target_is_raised_to_the_minimum(canrig, target, rpm):
    run = drive(canrig, "write: {node: io, object: '6046:01', value: 300}", RUN[0],
                f"write: {{node: io, object: 6042, value: {target}}}", "at: 1s")
    assert at(run, "speed", 1.0) == pytest.approx(rpm, abs=1)
    assert bool(run.said("raised to the minimum of 300 rpm")) == (target != 0)


@pytest.mark.parametrize("cause", ["fault: io.receiver_dead", "write: {node: io, object: '1016:01', value: 0x50032}"])
def test_bus_off_and_a_lost_heartbeat_act_by_6007(canrig, cause):
    sheet = BASE + variable("6007", I16, 1) + record("1016", {1: (U32, 0)}) + variable("1017", U16, 10)
    play(canrig, sheet, *RUN, "at: 1s", state("operation_enabled"), cause, "send: 705#05", state("fault", "1s"),
         node="node_id: 9, drive: true")


def test_without_power_the_motor_coasts_against_its_friction(canrig):
    run = drive(canrig, *RUN, "at: 1s", "fault: io.power_off", "at: 2s")
    assert at(run, "speed", 2.0) == pytest.approx(600 - 0.01 / 1e-3 * 30 / pi, abs=1)


def test_the_torque_limit_sets_the_acceleration_of_a_large_inertia(canrig):
    run = drive(canrig, *RUN, "at: 1.2s", node="inertia: 0.1, torque_limit: 1.01")
    assert at(run, "speed", 1.2) == pytest.approx(1 / 0.1 * 30 / pi, rel=0.01)


@pytest.mark.parametrize("code, seconds, end", [(1, 0.6, "switch_on_disabled"), (6, 0.12, "quick_stop_active")])
def test_quick_stop_follows_the_option_code_written_while_running(canrig, code, seconds, end):
    run = drive(canrig, *RUN, f"write: {{node: io, object: 605A, value: {code}}}", "at: 1s",
                "do: {action: plc.quick_stop, node: io}", "at: 2s", state(end))
    assert at(run, "speed", 1 + seconds / 2) == pytest.approx(300, abs=10)


def test_it_coasts_under_sto_and_sleeps_when_disabled_at_rest(canrig):
    run = drive(canrig, *RUN, "at: 1s", "set: {io.sto_2: 0}", "at: 1.3s", "do: {action: plc.disable, node: io}",
                "at: 2s", "set: {io.load_torque: 0.05}", "at: 3s", "set: {io.load_torque: 0.2}", "at: 3.1s",
                node="friction: 0.1")
    assert at(run, "speed", 1.2) == pytest.approx(600 - 0.1 / 1e-3 * 0.2 * 30 / pi, abs=2)
    assert at(run, "cycles", 0.1) == 0 and at(run, "cycles", 2.9) - at(run, "cycles", 1.7) == 0
    assert at(run, "speed", 3.1) == pytest.approx(-0.1 / 1e-3 * 0.1 * 30 / pi, rel=0.02)


@pytest.mark.parametrize("begin, end, code", [
    ("set: {io.supply_voltage: 5}", "set: {io.supply_voltage: 24}", 0x3220),
    ("fault: {name: io.emergency, code: 0x4310}", "clear: io.emergency", 0x4310),
])
def test_a_fault_is_reset_only_once_its_cause_is_gone(canrig, begin, end, code):
    run = drive(canrig, *RUN, "at: 1s", begin, state("fault", "1s"),
                f"read: {{node: io, object: 603F, equals: {code}}}",
                "write: {node: io, object: 6040, value: 0x80}", state("fault"), end,
                "do: {action: plc.reset_fault, node: io}", state("switch_on_disabled"))
    assert run.said("cause remains") and run.frames("089#" + code.to_bytes(2, "little").hex().upper())


def test_nmt_stop_aborts_the_connection(canrig):
    assert drive(canrig, *RUN, "nmt: {node: io, command: stop}", state("fault", "1s")).said("6007 is 1")


def test_another_mode_holds_the_motor_and_says_so(canrig):
    run = drive(canrig, "write: {node: io, object: 6060, value: 3}", *RUN, "at: 500ms")
    assert at(run, "speed", 0.5) == 0 and run.said("6060 is 3")


def test_a_device_with_another_use_for_6040_is_no_drive(canrig):
    run = play(canrig, BASE + variable("6040", U8, 1, "ro"), node="node_id: 9, drive: true", status=2)
    assert "needs 6040 for the controlword" in run.err


def test_each_drive_of_the_corpus_can_be_enabled(canrig, corpus):
    files = sorted(corpus.glob("eds/*.[ed][dc][sf]"))
    drives = [path for path in files if values(path.read_text("latin-1"), 9).get((0x1000, 0), b"")[:2] == b"\x92\x01"]
    assert drives
    for path in drives:
        assert play(canrig, path.read_bytes(), RUN[0], node="node_id: 9, drive: true").said("operation enabled"), path
