"""Delay, termination and clock tolerance, and what `check` says of them"""

import re
import textwrap

import pytest

TRAFFIC = "frames: [{frame: %s, start: 5ms, every: 300us, count: 20}]"


def pair(bus, near="", far=""):
    """Both start at the same instants, so they arbitrate across the cable."""
    return f"""
        canrig: 1
        bus: {{{bus}}}
        nodes:
          near: {{model: raw, {TRAFFIC % "079#3C3C3C3C3C3C3C3C"}, {near}}}
          far: {{model: raw, {TRAFFIC % "078#3C3C3C3C3C3C3C3C"}, {far}}}
        duration: 200ms
    """


def is_clean(run):
    return len(run.frames("07")) == 40 and not run.frames("2000")


@pytest.mark.parametrize("rate, length, works", [
    ("1M", 25, True), ("1M", 250, False), ("250k", 250, True), ("125k", 500, True), ("125k", 1000, False),
    # There and back is 2 * (150 ns + 5 ns * length), and the sample point lies at 875 ns.
    ("1M", 50, True), ("1M", 65, False),
])
def test_a_cable_works_while_edges_are_back_before_the_sample_point(canrig, rate, length, works):
    run = canrig.run(pair(f"bitrate: {rate}, length: {length}"))
    assert is_clean(run) == works
    assert ("too long" in run.err) != works


def test_an_earlier_sample_point_leaves_less_cable(canrig):
    assert not is_clean(canrig.run(pair("bitrate: 1M, length: 50", "sample_point: 0.6", "sample_point: 0.6")))


def test_each_node_sees_an_edge_after_its_own_delay(canrig):
    run = canrig.run("""
        canrig: 1
        bus: {bitrate: 125k, length: 300, loop_delay: 200ns, delay_per_metre: 6ns}
        nodes:
          first: {model: raw, position: 50}
          sender: {model: raw, position: 250, frames: [{frame: "001#", start: 8ms}]}
        duration: 9ms
    """, arguments=["--wire", "run.vcd"])
    text = (run.folder / "run.vcd").read_text()
    code = re.search(r"(\S+) can \$end", text)[1]
    assert int(re.search(rf"#(\d+)\n0{code}\n", text)[1]) == 8_000_000 + 200 + 6 * 200


@pytest.mark.parametrize("ppm, works", [(4800, True), (30000, False)])
def test_clock_error_inside_the_standards_tolerance_gives_no_errors(canrig, ppm, works):
    run = canrig.run(pair("bitrate: 500k, length: 20", f"clock_ppm: {ppm}", f"clock_ppm: {-ppm}"))
    assert is_clean(run) == works
    assert ("allows ±4854 ppm" in run.err) != works  # 2 / (2 * (13 * 16 - 2))


def test_a_narrower_jump_width_tolerates_less(canrig):
    def run(width):
        settings = f"sample_point: 0.75, jump_width: {width}, clock_ppm: "
        return canrig.run(pair("bitrate: 500k", settings + "7000", settings + "-7000"))

    assert is_clean(run(4)) and not is_clean(run(1))


@pytest.mark.parametrize("terminators, extra, works, count", [
    ("both", 0, True, None), ("start", 0, True, 1), ("none", 0, False, 0), ("both", 2, True, 4), ("both", 6, False, 8)])
def test_too_few_or_too_many_terminators(canrig, terminators, extra, works, count):
    others = "".join(f"  t{i}: {{model: raw, termination: true, position: {i + 1}}}\n" for i in range(extra))
    scenario = textwrap.dedent(pair(f"bitrate: 500k, length: 20, terminators: {terminators}", far="position: 20"))
    run = canrig.run(scenario.replace("duration", others + "duration"))
    assert is_clean(run) == works
    assert re.findall(r"wrong termination.*has (\d+)", run.err) == ([] if count is None else [str(count)])


def test_a_node_at_an_end_takes_the_terminators_place_and_an_swds_is_off_while_it_boots(canrig):
    run = canrig.run("""
        canrig: 1
        bus: {bitrate: 1M, length: 30}
        nodes:
          left: {model: swd, position: 0, node_id: 1, config: {1014: 0x81, 1302:01: 0, 1800:01: 0x80000000,
                                                                1802:01: 0x80000000, 1803:01: 0x80000000}}
          right: {model: swd, position: 30}
          a: {model: raw, position: 10, frames: [{frame: 181#55, start: 1ms}]}
          b: {model: raw, position: 20}
        steps:
          - expect: {no_frame: "181", for: 300ms}
          - expect: {frame: 181#55, within: 5ms}
    """)
    assert run.err == ""


@pytest.mark.parametrize("nodes, warning", [
    ("a: {model: swd}, b: {model: swd}", "duplicate node-ID: a and b are both node 16"),
    ("a: {model: swd}, b: {model: swd, node_id: 5}", "duplicate COB-ID: b sends on 090 (1014:00) as a does"),
    ("a: {model: raw}, b: {model: raw, bitrate: 500k}", "b has the bit rate 500k, and the bus 1M"),
])
def test_check_warns_and_still_passes(canrig, nodes, warning):
    folder = canrig.write(f"canrig: 1\nbus: {{bitrate: 1M}}\nnodes: {{{nodes}}}")
    run = canrig.call("check", "scenario.yaml", folder=folder)
    assert run.status == 0 and run.err.startswith("scenario.yaml:3: warning: " + warning)


@pytest.mark.parametrize("bus, near, cause", [
    ("bitrate: 1M, length: 10", "position: 11", "outside 0 to 10 m"),
    ("bitrate: 1M, terminators: none", "", "needs 'length'")])
def test_a_cable_that_makes_no_sense_is_refused(canrig, bus, near, cause):
    assert cause in canrig.run(pair(bus, near), status=2).err
