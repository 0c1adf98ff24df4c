import pytest

NETWORK = """
    canrig: 1
    bus: {bitrate: 1M}
    nodes:
      listener: {model: raw}
"""


def sender(settings):
    return NETWORK + f"      sender: {{model: raw, {settings}}}\n"


def test_a_series_has_its_start_period_and_count(canrig):
    run = canrig.run(sender('frames: [{frame: "080#", start: 1s, every: 1ms, count: 3}, {frame: 7FF#R}]'),
                     "duration: 2s")
    assert run.frames() == ["7FF#R", "080#", "080#", "080#"]
    assert run.times("080") == pytest.approx([1.000048, 1.001048, 1.002048], abs=1e-9)


def test_the_schedule_runs_on_the_nodes_own_clock(canrig):
    run = canrig.run(sender('clock_ppm: 100, frames: [{frame: "080#", start: 10s}]'), "duration: 11s")
    assert run.times() == pytest.approx([10 / 1.0001 + 48e-6], abs=2e-6)


def test_jitter_is_uniform_around_the_nominal_time_and_follows_the_seed(canrig):
    scenario = sender('frames: [{frame: "080#", start: 1ms, every: 1ms, jitter: 100us, count: 2000}]')
    run = canrig.run(scenario, "duration: 3s")
    shifts = [round((time - 0.001 * (i + 1)) * 1e6) - 48 for i, time in enumerate(run.times())]
    assert len(shifts) == 2000 and -100 <= min(shifts) < -95 and 95 < max(shifts) <= 100
    assert sum(abs(shift) <= 50 for shift in shifts) == pytest.approx(1000, abs=100)
    assert canrig.run(scenario, "duration: 3s", arguments=["--seed", "2"]).log != run.log

    other = '      other: {model: raw, frames: [{frame: "081#", start: 2.5s, jitter: 1ms}]}\n'
    assert canrig.run(scenario + other, "duration: 3s").times("080") == run.times()


def test_frames_that_fall_due_without_power_are_left_out(canrig):
    run = canrig.run(sender('boot_time: 15ms, frames: [{frame: "080#", every: 10ms}]'), """
        steps:
          - at: 35ms
          - fault: {name: sender.power_off, for: 10ms}
          - expect: sender.nmt_state == "off"
          - at: 75ms
    """)
    assert [round(time, 3) for time in run.times()] == [0.02, 0.03, 0.06, 0.07]


def test_full_queues_are_counted_and_reported_once(canrig):
    run = canrig.run(NETWORK + """\
      slow: {model: raw, rx_queue: 2, read_every: 10ms}
      sender: {model: raw, tx_queue: 5, frames: [{frame: "080#", start: 1ms, every: 1us, count: 8}]}
    steps:
      - at: 20ms
      - expect: sender.tx_overflows == 3 and slow.rx_overruns == 3 and listener.frames_received == 5
    """)
    assert len(run.said("transmit queue is full")) == len(run.said("receive queue is full")) == 1


def test_a_node_that_is_plugged_in_abruptly_can_destroy_a_frame(canrig):
    scenario = sender("frames: [{frame: 181#5555555555555555, start: 1ms}]") + """\
      late: {model: raw}
    steps:
      - fault: {name: late.disconnect, for: 1.05ms, abrupt: $abrupt}
      - at: 2ms
    vars: {abrupt: false}
    """
    assert len(canrig.run(scenario).frames()) == 1
    assert canrig.run(scenario, arguments=["--set", "abrupt=true"]).frames()[0].startswith("2000")


def test_a_node_at_the_wrong_bit_rate_gathers_errors(canrig):
    run = canrig.run(sender("frames: [{frame: 181#0102, every: 1ms}]") + """\
      wrong: {model: raw, bitrate: 500k}
    steps:
      - expect: {that: wrong.can_state == "passive", within: 100ms}
      - expect: {frame: 181#0102, within: 10ms}
    """)
    assert [event for event in run.events if event["part"] == "wrong" and event["kind"] == "bus_error"]
