from math import pi

import pytest
from sheets import BASE, I8, I32, U8, U32, pdo, play, record, variable

ENABLE = "do: {action: plc.enable, node: io}"
SHEET = (BASE + variable("6502", U32, 0x3EF, "ro") + variable("6084", U32, 0) + variable("607C", I32, 500)
         + variable("6076", U32, 500) + record("608F", {1: (U32, 1000), 2: (U32, 1)})
         + record("60C2", {1: (U8, 5), 2: (I8, -3)}))


def drive(canrig, mode, *steps, sheet=SHEET, node="", **options):
    options["more"] = "record: [io.speed, io.angle, io.torque]\n        " + options.get("more", "")
    return play(canrig, sheet, write("6060", mode), *steps, node="node_id: 9, drive: true, " + node, **options)


def write(address, value):
    return f"write: {{node: io, object: '{address}', value: {value}}}"


def bits(mask, value, within="1ms"):
    return f"expect: {{that: io.od(0x6041) & {mask} == {value}, within: {within}}}"


def at(run, name, seconds):
    return run.signals["io." + name][round(seconds * 1000)]


def test_profile_position_buffers_a_set_point_as_cia_402_says(canrig):
    run = drive(canrig, 1, write("6081", 5000), write("6083", 25000), write("6084", 25000), write("607A", 4000), ENABLE,
                "at: 1s", write("6040", 0x1F), write("6040", 0x0F), bits(0x1400, 0), write("6040", 0x5F),
                write("6040", 0x0F), bits(0x1400, 0x1000), "at: 1.95s", bits(0x1400, 0, "100ms"), "at: 2.95s",
                bits(0x400, 0x400, "200ms"), "wait: 200ms", "read: {node: io, object: 6064, between: [7999, 8001]}")
    assert at(run, "speed", 1.5) == pytest.approx(300, abs=1) and at(run, "angle", 2) == pytest.approx(4, abs=0.01)


# 5 turns/s and 25 turns/s² reach 4 turns after 0.9 s without a stop, and after 1 s with one.
@pytest.mark.parametrize("bit_9, second, slowest", [(0x200, 8000, 120), (0, 8000, 0), (0x200, 0, -120)])
def test_a_set_point_keeps_its_speed_and_bit_9_passes_to_the_next_without_a_stop(canrig, bit_9, second, slowest):
    run = drive(canrig, 1, write("6081", 5000), write("6083", 25000), write("6084", 25000), write("607A", 4000), ENABLE,
                "at: 1s", write("6040", 0x1F), write("6040", 0x0F), write("6081", 2000), write("607A", second),
                write("6040", 0x1F | bit_9), write("6040", 0x0F | bit_9), "at: 3s", bits(0x400, 0x400, "2s"),
                "wait: 200ms", f"read: {{node: io, object: 6064, between: [{second - 1}, {second + 1}]}}")
    assert at(run, "speed", 1.75) == pytest.approx(300, abs=1)
    assert min(run.signals["io.speed"][1500:2800]) == pytest.approx(slowest, abs=10)
    assert max(run.signals["io.angle"]) == pytest.approx(max(second / 1000, 4), abs=0.01)


TWO_SET_POINTS = [write("6081", 5000), write("6083", 25000), write("6084", 25000), write("607A", 4000), ENABLE,
                  "at: 1s", write("6040", 0x1F), write("6040", 0x0F), write("607A", 8000)]


def test_it_passes_a_target_no_faster_than_the_next_ramp_can_brake_from(canrig):
    run = drive(canrig, 1, *TWO_SET_POINTS, write("6084", 1000), write("6040", 0x21F), "at: 6s")
    assert max(run.signals["io.angle"]) == pytest.approx(8, abs=0.01)


def test_a_relative_set_point_counts_from_the_target_that_is_to_be_passed(canrig):
    run = drive(canrig, 1, *TWO_SET_POINTS, write("6040", 0x21F), write("6040", 0x0F), write("607A", 500),
                write("6040", 0x7F), "at: 3s")
    assert at(run, "angle", 3) == pytest.approx(4.5, abs=0.01)


def test_a_set_point_has_the_speed_that_follows_the_controlword_in_its_pdo(canrig):
    run = drive(canrig, 1, write("6081", 5000), write("607A", 4000), "nmt: {node: io, command: start}", ENABLE,
                "at: 1s", "send: 209#1F00E8030000", "at: 2s",
                sheet=SHEET + pdo(0x1400, 0x209, 255, [0x60400010, 0x60810020]))
    assert at(run, "speed", 2) == pytest.approx(60, abs=1)


@pytest.mark.parametrize("node, more, rpm", [
    ("", "", 60), ("velocity_unit: rpm", "", 1000), ("increments: 100", "", 600),
    ("", variable("60A9", U32, "0x00B44700"), 1000)])
def test_profile_velocity_ramps_in_the_file_s_units(canrig, node, more, rpm):
    run = drive(canrig, 3, write("6083", 2000), ENABLE, "at: 1s", write("60FF", 1000), bits(0x400, 0),
                bits(0x400, 0x400, "600ms"), "at: 2s", "read: {node: io, object: 606C, equals: 1000}",
                sheet=SHEET + more, node=node)
    assert at(run, "speed", 1.25) == pytest.approx(rpm / 2, rel=0.02) and at(run, "speed", 2) == pytest.approx(rpm)


@pytest.mark.parametrize("mode", [4, 10])
def test_torque_is_in_thousandths_of_the_rated_one(canrig, mode):
    run = drive(canrig, mode, ENABLE, write("6071", 220), "at: 1s")
    assert at(run, "speed", 1) - at(run, "speed", 0.5) == pytest.approx((0.11 - 0.01) / 1e-3 * 0.5 * 30 / pi)


@pytest.mark.parametrize("method, home", [(35, 0), (19, 1.5), (18, 1.5)])
def test_home_reads_the_home_offset(canrig, method, home):
    run = drive(canrig, 6, write("6098", method), ENABLE, write("6040", 0x1F), bits(0x3400, 0x1400, "2s"), "at: 3s",
                "read: {node: io, object: 6064, between: [499, 501]}", node="switch_from: 1.5")
    assert at(run, "angle", 3) == pytest.approx(home, abs=0.003)


def test_a_method_that_needs_an_index_pulse_is_a_homing_error(canrig):
    assert drive(canrig, 6, write("6098", 1), ENABLE, write("6040", 0x1F), bits(0x3000, 0x2000)).said("method 1")


@pytest.mark.parametrize("mode, target, value",
                         [(7, 0x60C10120, "5000 * max(t - 0.5, 0)"), (8, 0x607A0020, "5000 * max(t - 0.5, 0)"),
                          (9, 0x60FF0020, "5000")])
def test_the_cyclic_modes_follow_the_master(canrig, mode, target, value):
    run = drive(canrig, mode, "nmt: {node: io, command: start}", ENABLE, write("6040", 0x1F), "at: 2s",
                bits(0x1000, 0x1000), sheet=SHEET + pdo(0x1400, 0x209, 1, [target]),
                more=f"connect: {{plc.point: '{value}'}}",
                master='sync: 5ms, boot_time: 100.5ms, transmit: [{id: "209", type: 1, map: {point: i32}}]')
    assert run.signals["io.speed"][1500:] == pytest.approx([300] * 501, abs=1)


def test_a_file_without_6502_has_the_modes_of_its_targets(canrig):
    run = drive(canrig, 3, ENABLE, write("60FF", 4096), "at: 1s", write("6060", 1), "at: 1.5s",
                sheet=BASE + variable("60FF", I32, 0))
    assert at(run, "speed", 1) == pytest.approx(60) and abs(at(run, "speed", 1.5)) < 0.1 and run.said("6060 is 1")


def test_it_turns_the_plant_s_shaft(canrig):
    run = drive(canrig, 3, write("6083", 2000), ENABLE, write("60FF", 5000), "at: 1s",
                "expect: table.speed == io.speed", node="shaft: table",
                more="plant: {table: {model: shaft, inertia: 0.049, friction: 0, damping: 0}}")
    assert at(run, "torque", 1) == pytest.approx(0.05 * 2 * 2 * pi + 0.01, rel=0.01)


@pytest.mark.parametrize("name",
                         ["maxon_epos4_node1.dcf", "nanotec_c5e.eds", "faulhaber_mc3.eds", "elmo_simpliq.dcf",
                          "zeroerr_edriver.eds"])
def test_real_drives_position(canrig, corpus, name):
    drive(canrig, 1, ENABLE, write("607A", 1000), write("6040", 0x1F), bits(0x1400, 0x1000), bits(0x400, 0x400, "10s"),
          "wait: 1s", "read: {node: io, object: 6064, equals: 1000}", sheet=(corpus / "eds" / name).read_bytes())
