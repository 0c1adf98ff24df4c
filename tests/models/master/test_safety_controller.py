"""SRDOs and the GFC of the stack, between two masters"""

import binascii
import struct

import pytest

PAIR = """
    canrig: 1
    bus: {bitrate: 1M}
    nodes:
      sensor:
        model: master
        srdo_transmit: [{name: out, id: "101", every: 25ms, map: {level: u8, speed: i16}, values: {speed: -2}}]
      plc:
        model: master
        gfc_on_failure: true
        srdo_receive: [{name: link, id: "101", sct: 50ms, srvt: 20ms, map: {level: u8, speed: i16}}]
    steps:
"""


def steps(*lines):
    return "".join(f"- {line}\n" for line in lines)


def failures(run):
    return [event["kind"] for event in run.events if event["kind"].startswith("srdo_")]


def time_of(run, kind):
    return next(event["time"] for event in run.events if event["kind"] == kind)


def test_both_frames_go_out_every_refresh_time_and_carry_the_inputs(canrig):
    run = canrig.run(PAIR, steps(
        "at: 10ms", "expect: plc.speed == -2 and plc.safety_ok == 1", "set: {sensor.level: 0x81}",
        "at: 60ms", 'expect: plc.level == 0x81 and plc.link_state == "ok"'))
    assert run.frames() == ["101#00FEFF", "102#FF0100"] + 2 * ["101#81FEFF", "102#7E0100"]
    assert run.times("101") == pytest.approx([0, 0.025, 0.05], abs=1.2e-4)


@pytest.mark.parametrize("step", ["fault: sensor.silent", "set: {sensor.out_enabled: 0}", "fault: sensor.power_off"])
def test_silence_is_noticed_one_sct_after_the_last_first_frame(canrig, step):
    run = canrig.run(PAIR, steps("at: 60ms", step, "at: 200ms",
                                 'expect: plc.link_state == "sct" and plc.safety_ok == 0'))
    assert failures(run) == ["srdo_sct"]
    assert time_of(run, "srdo_sct") - run.times("101")[-1] == pytest.approx(0.05, abs=2e-6)


@pytest.mark.parametrize("fault, state, events", [
    ('name: sensor.delay, frame: "102", by: 22ms', "srvt", ["srdo_srvt", "srdo_late"]),
    ('name: sensor.drop, frame: "102"', "srvt", ["srdo_srvt", "srdo_missing"]),
    ('name: sensor.alter, frame: "102", mask: "000080"', "inverse", ["srdo_inverse"]),
    ('name: sensor.drop, frame: "101"', "missing", ["srdo_missing"]),
    ('name: sensor.repeat, frame: "101"', "missing", ["srdo_missing"]),
])
def test_field_case_19_each_failure_is_told_apart_and_held_until_acknowledged(canrig, fault, state, events):
    run = canrig.run(PAIR, steps(
        "at: 60ms", f"fault: {{{fault}, count: 1}}",
        "at: 200ms", f'expect: plc.link_state == "{state}" and plc.link_ok == 0 and plc.safety_ok == 0',
        "expect: sensor.gfc_received == 1",
        "do: plc.acknowledge", "expect: plc.safety_ok == 1"))
    assert failures(run) == events
    assert run.frames("001") == ["001#"]


def test_a_second_frame_just_within_the_srvt_is_taken(canrig):
    run = canrig.run(PAIR, steps('fault: {name: sensor.delay, frame: "102", by: 19.8ms}', "at: 200ms",
                                 "expect: plc.safety_ok == 1"))
    assert failures(run) == []


@pytest.mark.parametrize("frames", [("101#00", "102#FF"), ("101#000000", "102#FFFFFFFF")])
def test_a_frame_of_another_length_fails_and_changes_no_value(canrig, frames):
    run = canrig.run(PAIR, steps("at: 10ms", *(f"send: {frame}" for frame in frames), "at: 11ms",
                                 'expect: plc.link_state == "length" and plc.speed == -2'))
    assert failures(run) == ["srdo_length"]


def test_a_failure_cannot_be_acknowledged_while_it_lasts(canrig):
    run = canrig.run(PAIR, steps("at: 10ms", "fault: sensor.silent", "at: 100ms", "do: plc.acknowledge",
                                 "clear: sensor.silent", "at: 200ms", "expect: plc.safety_ok == 0"))
    assert run.said("the failure of link stays")


def test_a_gfc_ends_safety_until_acknowledged(canrig):
    canrig.run(PAIR, steps("at: 10ms", "do: sensor.gfc", "at: 100ms", "expect: plc.safety_ok == 0 and plc.link_ok == 1",
                           "do: plc.acknowledge", "expect: plc.safety_ok == 1"))


def test_a_producer_that_comes_back_sends_no_old_pairs(canrig):
    run = canrig.run(PAIR, steps("at: 10ms", "fault: {name: sensor.disconnect, for: 200ms}", "at: 300ms"))
    assert failures(run) == ["srdo_sct"]


def test_configure_safety_writes_the_signatures_that_belong_to_the_new_parameters(canrig):
    signed = struct.pack("<BHBIIBBIBI", 2, 60, 10, 0x160, 0x161, 2, 1, 0x66200208, 2, 0x66220208)
    canrig.run("""
        canrig: 1
        bus: {bitrate: 1M}
        nodes: {plc: {model: master}, wheel: {model: swd}}
        steps:
        """, steps(
        "at: 1s",
        "do: {action: plc.configure_safety, node: wheel, store: true, srdos: [{number: 1, direction: off},"
        ' {number: 9, direction: receive, id: "160", sct: 60ms, srvt: 10ms}]}',
        "nmt: reset_node", "wait: 1s",
        "read: {node: wheel, object: 13FF:01, equals: 0xBABD}",  # As the SWD's quick start prints it
        f"read: {{node: wheel, object: 13FF:09, equals: {binascii.crc_hqx(signed, 0)}}}",
        "read: {node: wheel, object: 13FE, equals: 0xA5}"))


@pytest.mark.parametrize("parameter, message", [
    ('srdo_transmit: [{id: "181", map: {a: u8}}]', "from 101 to 180, and 181 does not"),
    ('srdo_transmit: [{id: "101", map: {a: u8}}, {id: "102", map: {b: u8}}]', "already uses identifier 102"),
    ('srdo_transmit: [{id: "101", map: {a: u64, b: u8}}]', "an SRDO has 1 to 8 bytes, not 9"),
    ('srdo_transmit: [{id: "101", map: {level: u8}, values: {levl: 1}}]', "did you mean 'level'"),
    ('srdo_transmit: [{id: "101", map: {level: u8}, values: {LEVEL: 1}}]', "did you mean 'level'"),
    ('srdo_receive: [{id: "101", sct: 20ms, map: {a: u8}}]', "must be below the SCT"),
    ('srdo_receive: [{id: "101", name: safety, map: {a: u8}}]', "already has a signal 'safety_ok'"),
])
def test_a_bad_srdo_is_refused_with_its_place(canrig, parameter, message):
    run = canrig.run(f"canrig: 1\nbus: {{bitrate: 1M}}\nnodes:\n  plc: {{model: master, {parameter}}}\n", status=2)
    assert "scenario.yaml:4" in run.err and message in run.err


def test_an_srdo_with_one_identifier_for_both_frames_is_not_confirmed(canrig):
    run = canrig.run("canrig: 1\nbus: {bitrate: 1M}\nnodes: {plc: {model: master}, wheel: {model: swd}}\nsteps:\n",
                     steps("at: 1s", "do: {action: plc.configure_safety, node: wheel, objects: {1301:06: 0x11F}}"),
                     status=1)
    assert run.said("06040043", "both frames of SRDO 1")


def test_configure_safety_takes_mapped_objects_only_in_pairs(canrig):
    run = canrig.run(PAIR, steps("do: {action: plc.configure_safety, node: 5, srdos: [{number: 1, direction: transmit,"
                                 " objects: [0x24220020]}]}"), status=2)
    assert "pairs of a plain and an inverted object" in run.err
