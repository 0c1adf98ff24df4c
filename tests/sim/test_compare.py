"""The twins against recordings, which are our own logs with one thing changed"""

import pytest

DEVICES = """canrig: 1
bus: {bitrate: 500k}
nodes:
  wheel: {model: swd, config: {1017: 100, 1301:01: 0, 1302:01: 0}}
  axis: {model: twx, node_id: 2}
"""
SESSION = DEVICES + """  plc: {model: master}
steps:
  - at: 1s
  - read: {node: wheel, object: 1018:04}
  - read: {node: axis, object: 1008}
  - nmt: start
  - do: {action: plc.enable, node: wheel}
  - write: {node: wheel, object: 6042, value: 300}
  - wait: 500ms
  - send: 080#
  - wait: 500ms
  - read: {node: wheel, object: 6044}
"""


@pytest.fixture
def log(canrig):
    return canrig.run(SESSION).log


def compare(canrig, log, *arguments, scenario=DEVICES, status=1):
    (canrig.folder / "s.yaml").write_text(scenario)
    (canrig.folder / "x.log").write_text("".join(f"({time:.6f}) can0 {frame}\n" for time, frame in log))
    run = canrig.call("compare", "s.yaml", "x.log", *arguments)
    assert run.status == status, run.out + run.err
    return run


def differences(run):
    return [line for line in run.out.splitlines() if line.startswith("x.log:")]


def find(log, prefix, skipped=0):
    return [i for i, (_, frame) in enumerate(log) if frame.startswith(prefix)][skipped]


def test_no_example_differs_from_its_own_log(canrig, root):
    compared = 0
    for scenario in sorted((root / "scenarios").glob("*.yaml")):
        assert canrig.call("run", scenario, "--log", "own.log").status == 0
        run = canrig.call("compare", scenario, "own.log")
        assert run.status == 0 or "no device to compare" in run.err, run.out + run.err
        compared += run.status == 0
    assert compared >= 25


@pytest.mark.parametrize("name", ["own.log", "own.asc", "own.pcapng"])
def test_the_devices_alone_answer_a_recorded_master_as_they_did(canrig, name):
    folder = canrig.write(SESSION)
    (folder / "devices.yaml").write_text(DEVICES)
    canrig.call("run", "scenario.yaml", "--log", name, folder=folder)
    run = canrig.call("compare", "devices.yaml", name, "--tolerance", "2us", folder=folder)
    assert run.status == 0 and "with 000 080 602 610." in run.out, run.out


def test_a_recording_with_a_date_is_tied_to_its_boot_up(canrig, log):
    assert "first boot-up" in compare(canrig, [(time + 1.7e9, frame) for time, frame in log], status=0).out


def test_a_recording_may_begin_with_its_devices_up(canrig, log):
    later = [(time + 5000.0371, frame) for time, frame in log if time > 0.95]
    # The log does not tell where in its cycle the wheel is, so its position can be an increment off.
    assert "begins with its devices up" in compare(canrig, later, "--allow", "390:2-5=1", status=0).out


@pytest.mark.parametrize("scenario", [DEVICES, SESSION])
@pytest.mark.parametrize("prefix, skipped", [("590#43181004", 0), ("590#4B4160", 1), ("710#05", 3), ("590#4B4460", 0)])
class TestOneReply:
    def test_changed(self, canrig, log, scenario, prefix, skipped):
        at = find(log, prefix, skipped)
        time, frame = log[at]
        log[at] = time, frame[:-1] + "4"
        run = compare(canrig, log, scenario=scenario)
        assert differences(run) == [f"x.log:{at + 1}: content: {frame[:3]} of wheel differs"] and frame in run.out

    @pytest.mark.parametrize("delay", [0.005, 0.04])
    def test_delayed(self, canrig, log, scenario, prefix, skipped, delay):
        at = find(log, prefix, skipped)
        log[at] = log[at][0] + delay, log[at][1]
        [difference] = differences(compare(canrig, log, scenario=scenario))
        assert difference.startswith(f"x.log:{at + 1}: timing: ") and f"{delay * 1000:g} ms later" in difference
        compare(canrig, log, "--tolerance", "41ms", "--order", "none", scenario=scenario, status=0)

    def test_removed(self, canrig, log, scenario, prefix, skipped):
        at = find(log, prefix, skipped)
        _, frame = log.pop(at)
        run = compare(canrig, log, scenario=scenario)
        [difference] = differences(run)
        assert difference.startswith(f"x.log:{at}: missing: {frame[:3]} of wheel") and frame in run.out


def test_a_frame_that_the_twin_does_not_send_and_the_first_difference_first(canrig, log):
    at = find(log, "080#")
    log.insert(at, (log[at][0] - 0.01, "090#1032050000000000"))
    del log[find(log, "582")]
    first, second = differences(run := compare(canrig, log))
    assert "missing: 582 of axis" in first and second.startswith(f"x.log:{at}: extra: 090 of wheel")
    assert "read 1008:00" in run.out and "DC link overvoltage" in run.out


def test_two_frames_of_a_device_in_another_order(canrig, log):
    first, second = find(log, "390"), find(log, "490")
    log[first], log[second] = (log[first][0], log[second][1]), (log[second][0], log[first][1])
    [difference] = differences(compare(canrig, log))
    assert "order: 390 of wheel is recorded after 490" in difference
    compare(canrig, log, "--order", "none", status=0)


def test_order_across_devices_counts_only_on_request(canrig, log):
    first, second = find(log, "590#43181004"), find(log, "582")
    log[first] = log[second][0] + 1e-5, log[first][1]
    log.sort()
    compare(canrig, log, "--tolerance", "20ms", status=0)
    run = compare(canrig, log, "--tolerance", "20ms", "--order", "all")
    assert any("order: " in line and "590" in line and "582" in line for line in differences(run)), run.out


def test_whose_frame_it_is_can_be_overruled(canrig, log):
    at = find(log, "080#")
    log[at:at] = [(log[at][0] - 0.02, "090#1032050000000000"), (log[at][0] - 0.01, "123#01")]
    assert "extra: 090" in differences(compare(canrig, log))[0]
    compare(canrig, log, "--play", "090", status=0)
    [difference] = differences(compare(canrig, log, "--play", "090", "--expect", "123"))
    assert difference.startswith(f"x.log:{at + 2}: extra: 123")


def test_start_ties_a_recording_to_power_on(canrig, log):
    later = [(time + 5000, frame) for time, frame in log]
    compare(canrig, later, "--start", f"{log[0][0]}s", status=0)
    assert "timing: " in differences(compare(canrig, later, "--start", f"{log[0][0] - 0.01:.6f}s"))[0]


def test_one_bus_of_several_is_chosen(canrig, log):
    (canrig.folder / "s.yaml").write_text(DEVICES)
    (canrig.folder / "x.log").write_text("".join(
        f"({time:.6f}) can0 {frame.replace('710#05', '710#04')}\n({time:.6f}) can1 {frame}\n" for time, frame in log))
    assert canrig.call("compare", "s.yaml", "x.log", "--channel", "can1").status == 0
    assert canrig.call("compare", "s.yaml", "x.log", "--channel", "can0").status == 1
    run = canrig.call("compare", "s.yaml", "x.log", "--channel", "can2")
    assert run.status == 2 and "one of its buses: can0, can1" in run.err, run.err


@pytest.mark.parametrize("arguments, status", [
    (["--ignore", "590#43181004XXXXXXXX"], 0), (["--ignore", "590#43181003XXXXXXXX"], 1),
    (["--mask", "590#FFFFFFFFF0"], 0), (["--mask", "590#FFFFFFFFF2"], 1),
    (["--allow", "590:4-7=2"], 0), (["--allow", "590:4-7=1"], 1)])
def test_masks_and_tolerances(canrig, log, arguments, status):
    at = find(log, "590#43181004")
    assert log[at][1].endswith("01000000")
    log[at] = log[at][0], "590#4318100403000000"
    compare(canrig, log, *arguments, status=status)


def test_the_twin_says_why_it_answers_otherwise(canrig, log):
    at = find(log, "610#2B4260")
    log[at] = log[at][0], "610#2B4160002C010000"
    assert "the twin says at" in (out := compare(canrig, log).out) and "6041:00 refused (06010002)" in out


def test_a_recording_of_other_nodes_is_no_pass(canrig):
    silent = DEVICES.replace("1017: 100, ", "")
    assert "nothing was compared" in compare(canrig, [(5000, "705#05")], scenario=silent, status=2).err
