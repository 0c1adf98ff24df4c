"""The faults of the bus and of its nodes, and the signals that show their effect"""

import pytest


def network(frames="{frame: 181#5555, start: 1ms}", bus="", more=""):
    return f"""
        canrig: 1
        bus: {{bitrate: 1M, {bus}}}
        nodes:
          sender: {{model: raw, frames: [{frames}]}}
          x: {{model: raw}}
          y: {{model: raw}}
          {more}
    """


def corrupt(arguments, *steps):
    return f'steps: [fault: {{name: bus.corrupt, frame: "181", {arguments}}}, {", ".join(steps)}]'


@pytest.mark.parametrize("bus", ["", "length: 25"])
def test_the_32nd_corrupted_attempt_means_bus_off(canrig, bus):
    canrig.run(network(bus=bus), corrupt("bit: 3, count: 31", "at: 9ms", "expect: sender.tec == 247 and x.rec == 30"))
    run = canrig.run(network(bus=bus), corrupt("bit: 3, count: 32", "at: 9ms", "expect: sender.tec == 0"))
    assert len(run.frames("2000")) == 32 and run.frames("181") == ["181#5555"]
    off, back = (run.said(words)[0]["time"] for words in ("bus-off: TEC", "back from bus-off"))
    assert 128 * 11 <= (back - off) * 1e6 <= 128 * 11 + 13


@pytest.mark.parametrize("field, bit, words", [
    ("id", 1, "bit error in the identifier"), ("dlc", 3, "bit error in the length code"),
    ("data", 15, "bit error in the data field"), ("crc", 14, "bit error in the CRC sequence"),
    ("crc_delimiter", 0, "form error in the CRC delimiter"), ("ack", 0, "ACK error in the ACK slot"),
    ("ack_delimiter", 0, "form error in the ACK delimiter"), ("eof", 4, "form error in the end of frame"),
])
def test_the_event_names_the_node_the_kind_the_frame_and_the_field(canrig, field, bit, words):
    run = canrig.run(network(), corrupt(f"field: {field}, bit: {bit}, count: 1", "at: 2ms"))
    assert [event["part"] for event in run.said(words, "181#5555")] == ["sender"]


def test_a_corruption_at_one_node_is_its_crc_error(canrig):
    run = canrig.run(network(), corrupt("bit: 3, count: 1, node: x", "at: 2ms"))
    assert [event["part"] for event in run.said("CRC error")] == ["x"]


def test_an_error_in_the_last_bits_that_only_some_see_gives_a_double_reception(canrig):
    canrig.run(network(), corrupt("field: eof, bit: 5, count: 1, node: x", "at: 2ms",
                                  "expect: x.frames_received == 1 and y.frames_received == 2 and bus.frames == 1"))


def test_noise_destroys_frames_at_the_rate_that_their_length_gives(canrig):
    # The frame has 109 bits.
    scenario = (network("{frame: 555#5555555555555555, start: 1ms, every: 500us, count: 10000}"),
                "steps: [fault: {name: bus.noise, bit_error_rate: 0.001}, at: 5.1s]")
    run = canrig.run(*scenario)
    expected = 10000 * (1 / 0.999 ** 109 - 1)
    assert len(run.frames("2000")) == pytest.approx(expected, abs=4 * expected ** 0.5)
    assert len(run.frames("555")) == 10000
    assert canrig.run(*scenario).log == run.log != canrig.run(*scenario, arguments=["--seed", "2"]).log


def test_noise_in_bursts_at_one_node(canrig):
    run = canrig.run(network("{frame: 555#5555555555555555, every: 200us}"), """
        steps: [fault: {name: bus.noise, bit_error_rate: 0.003, burst: 2ms, every: 20ms, node: x}, at: 200ms]
    """)
    # An error-passive receiver would go on to miss frames that follow each other closely.
    assert not run.said("error-passive")
    assert len(run.times("2000")) > 30 and all(time % 0.02 < 0.0023 for time in run.times("2000"))
    assert {event["part"] for event in run.said("CRC error")} == {"x"}


def test_a_cut_leaves_two_live_segments(canrig):
    run = canrig.run(network(more="z: {model: raw, frames: [{frame: 182#5555, start: 1ms}]}", bus="length: 9"), """
        steps:
          - fault: {name: bus.cut, position: 5}
          - at: 2ms
          - expect: x.frames_received == 1 and y.frames_received == 1 and bus.lost_arbitrations == 0
    """)
    assert sorted(run.frames()) == ["181#5555", "182#5555"]


def test_a_stuck_bus_costs_a_receiver_eight_for_every_eighth_bit(canrig):
    # A stuff error at the sixth bit, its flag, 8 for the first bit after that, and then 40 bits
    canrig.run(network(""), """
        steps: [at: 1ms, fault: {name: bus.stuck_dominant, for: 52us}, at: 2ms, expect: x.rec == 1 + 8 + 5 * 8]
    """)


def test_a_clock_step_changes_the_rate_without_a_jump(canrig):
    run = canrig.run(network('{frame: "080#", start: 100ms, every: 100ms}'),
                     "steps: [at: 150ms, fault: {name: sender.clock_step, ppm: 2000, for: 200ms}, at: 450ms]")
    expected = [0.1, 0.15 + 0.05 / 1.002, 0.15 + 0.15 / 1.002, 0.4 - 0.2 * 0.002]
    assert run.times() == pytest.approx([time + 48e-6 for time in expected], abs=2e-6)


def test_a_drive_runs_on_its_stepped_clock(canrig):
    canrig.run("""
        canrig: 1
        bus: {bitrate: 1M}
        nodes: {plc: {model: master}, wheel: {model: swd, boot_time: 0s, config: {1301:01: 0}}}
        steps:
          - do: {action: plc.enable, node: wheel}
          - write: {node: wheel, object: 6042, value: 1000}
          - fault: {name: wheel.clock_step, ppm: 4000}
          - wait: 2s
          - expect: abs(wheel.speed - 1004) < 0.1 and wheel.od(0x606C) == 1000
    """)


@pytest.mark.parametrize("model", ["swd", "twx", "cd582", "sm-canopen", "scw100"])
def test_each_twin_s_heartbeat_follows_its_stepped_clock(canrig, model):
    run = canrig.run(f"""
        canrig: 1
        bus: {{bitrate: 250k}}
        nodes: {{plc: {{model: master}}, twin: {{model: {model}, node_id: 6, boot_time: 10ms}}}}
        steps:
          - at: 1s
          - write: {{node: twin, object: 1017, value: 100}}
          - fault: {{name: twin.clock_step, ppm: 2000}}
          - wait: 3s
    """)
    times = run.times("706#7F")
    assert times[-1] - times[-21] == pytest.approx(2 / 1.002, abs=2e-5)


def test_frames_are_dropped_with_a_probability_and_by_pattern(canrig):
    run = canrig.run(network("{frame: 181#01, every: 1ms, count: 1000}, {frame: 181#02, every: 1ms, count: 1000}"),
                     "steps: [at: 500us, fault: {name: sender.drop, frame: 181#X1, probability: 0.3}, at: 1.1s]")
    assert len(run.frames("181#01")) == pytest.approx(700, abs=60) and len(run.frames("181#02")) == 1000
    assert len(run.said("181#01 is dropped")) == 1000 - len(run.frames("181#01"))


def test_two_faults_that_begin_together_draw_independently(canrig):
    drop = "fault: {name: sender.drop, probability: 0.5, frame: 181#0%d}"
    run = canrig.run(network("{frame: 181#01, every: 1ms, count: 1000}, {frame: 181#02, every: 1ms, count: 1000}"),
                     f"steps: [at: 500us, {drop % 1}, {drop % 2}, at: 1.1s]")
    first, second = ({int(time * 1000) for time in run.times(frame)} for frame in ("181#01", "181#02"))
    assert len(first & second) == pytest.approx(250, abs=55)


def test_load_latency_and_lost_arbitrations(canrig):
    # Each frame has 48 bits.
    canrig.run(network('{frame: "081#", start: 1ms, every: 1ms}',
                       more='z: {model: raw, frames: [{frame: "080#", start: 1ms, every: 1ms}]}'), """
        steps:
          - at: 200.5ms
          - expect: abs(bus.load - (48 + 3 + 48 + 3) / 10) < 1e-9 and bus.frames == 400
          - expect: abs(bus.latency_080 - 48e-6) < 1e-12 and abs(bus.latency_081 - 99e-6) < 1e-12
          - expect: sender.lost_arbitrations == 200 and bus.lost_arbitrations == 200 and bus.latency_00000081 == 0
    """)


def test_the_second_instance_of_the_lowest_message_is_the_late_one(canrig):
    """Davis, Burns, Bril and Lukkien (2007): frames of 1 ms, with periods of 2.5, 3.5 and 3.5 ms"""
    # With these data each frame takes 125 bits with its intermission, which is 1 ms at 125 kbit/s.
    run = canrig.run("""
        canrig: 1
        bus: {bitrate: 125k}
        nodes:
          a: {model: raw, frames: [{frame: 101#0000000000005500, start: 8ms, every: 2.5ms}]}
          b: {model: raw, frames: [{frame: 102#0000000000005505, start: 8ms, every: 3.5ms}]}
          c: {model: raw, frames: [{frame: 103#0000000000005500, start: 8ms, every: 3.5ms}]}
        duration: 15ms
    """)
    assert [frame[2] for frame in run.frames()] == list("1231213")
    assert [time + 24e-6 for time in run.times("103")] == pytest.approx([0.008 + 0.003, 0.008 + 0.0035 + 0.0035])


def test_field_case_6_one_node_has_the_wrong_bit_rate(canrig):
    # Only a frame received lowers REC, so the good nodes talk to each other.
    run = canrig.run("""
        canrig: 1
        bus: {bitrate: 1M}
        nodes:
          a: {model: raw, frames: [{frame: 181#0102, start: 1ms, every: 1ms, count: 200}]}
          b: {model: raw, frames: [{frame: 182#0304, start: 1.5ms, every: 1ms, count: 200}]}
          wrong: {model: raw, bitrate: 500k}
        steps:
          - at: 201ms
          - expect: a.can_state == "active" and b.can_state == "active" and wrong.can_state == "passive"
          - expect: a.frames_received == 200 and b.frames_received == 200 and wrong.frames_received == 0
    """)
    states = [event["text"] for event in run.events if event["part"] == "wrong" and event["kind"] == "can_state"]
    assert states[0].startswith("error warning") and states[1].startswith("error-passive")


def test_field_case_7_two_devices_share_a_node_id(canrig):
    run = canrig.run("""
        canrig: 1
        bus: {bitrate: 1M}
        nodes: {plc: {model: master}, a: {model: swd}, b: {model: swd}}
        steps:
          - at: 400ms
          - read: {node: 16, object: 1018:01, equals: 0x515}
          - expect: bus.error_frames == 0 and a.frames_sent == 2 and b.frames_sent == 2 and plc.frames_received == 2
          - read: {node: 16, object: 1018:04}
          - expect: bus.error_frames > 0
          - wait: 5ms  # for the second answer, whose sender is error-passive by now
          - do: {action: plc.lss_configure, node: b, node_id: 17}
          - nmt: reset_communication
          - wait: 5ms
          - read: {node: 16, object: 1018:04, equals: 2}
          - read: {node: 17, object: 1018:04, equals: 3}
    """)
    assert run.said("bit error in the data field while sending 590#")
