"""Several scenarios in one call, and JUnit as an independent parser reads it"""

import os
import pty
import signal
import subprocess
import time
from pathlib import Path

import junitparser
import pytest

NETWORK = "canrig: 1\nbus: {bitrate: 1M}\nnodes: {plc: {model: master}, wheel: {model: swd}}\n"
GOOD = NETWORK + "steps: [expect: {frame: 710#00, within: 1s, measure: boot}]\n"
BAD = NETWORK + "steps:\n  - at: 1s\n  - set: {wheel.supply_voltage: 13}\n  - expect: {no_frame: '090', for: 1s}\n"
ENDLESS = NETWORK + "always: [t >= 0]\nduration: 1000h\n"
HOSTILE_NAME = "=1+1 <b>\"&'"


def save(folder, **scenarios):
    folder.mkdir(exist_ok=True)
    for name, text in scenarios.items():
        (folder / f"{name}.yaml").write_text(text)


def cases(path):
    [suite] = junitparser.JUnitXml.fromfile(str(path))
    found = list(suite)
    kinds = [type(result) for case in found for result in case.result]
    assert (suite.tests, suite.failures, suite.errors) == (
        len(found), kinds.count(junitparser.Failure), kinds.count(junitparser.Error))
    return found


def first_child(process):
    children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
    while not children.read_text():
        assert process.poll() is None
        time.sleep(0.01)
    return int(children.read_text().split()[0])


@pytest.fixture
def start(canrig):
    started = []

    def call(*arguments, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        started.append(subprocess.Popen([canrig.program, "run", *arguments], cwd=canrig.folder, text=True, **options))
        return started[-1]

    yield call
    for process in started:
        process.kill()
        process.wait()


def test_a_folder_is_run_in_the_order_of_its_names_whatever_the_jobs(canrig):
    save(canrig.folder / "suite", b=BAD, a=GOOD)
    save(canrig.folder / "suite/deeper", c=GOOD)
    save(canrig.folder / "suite/.hidden", d=BAD)
    one, three = (canrig.call("run", "suite", "-j", jobs, "--junit", f"{jobs}.xml") for jobs in (1, 3))
    assert one.status == three.status == 1 and one.out == three.out
    assert "2 of 3 scenarios passed\n    failed  suite/b.yaml" in one.out
    assert (canrig.folder / "1.xml").read_bytes() == (canrig.folder / "3.xml").read_bytes()
    assert [(case.name, case.is_passed) for case in cases(canrig.folder / "1.xml")] == [
        ("a", True), ("b", False), ("c", True)]


def test_a_failure_has_its_step_and_the_events_that_led_to_it(canrig):
    save(canrig.folder, bad=BAD)
    assert canrig.call("run", "bad.yaml", "--junit", "x.xml").status == 1
    [[failure]] = (case.result for case in cases(canrig.folder / "x.xml"))
    assert failure.message.startswith("line 7: expect: {no_frame")
    assert "supply_voltage is set to 13" in failure.text and "emergency 3221" in failure.text


def test_names_stay_text_and_become_unique(canrig):
    named = GOOD + "name: '" + HOSTILE_NAME.replace("'", "''") + "'\n"
    save(canrig.folder / "suite", a=named, b=named, c=GOOD + 'name: "bell\\a and \\uFFFF"\n')
    (canrig.folder / os.fsdecode(b"suite/d\xff.yaml")).write_text(GOOD)
    assert canrig.call("run", "suite", "--junit", "x.xml", errors="replace").status == 0
    assert [case.name for case in cases(canrig.folder / "x.xml")] == [
        HOSTILE_NAME, HOSTILE_NAME + " (2)", "bell\ufffd and \ufffd", "d\ufffd"]


def test_an_invalid_scenario_is_an_error_and_the_others_run(canrig):
    save(canrig.folder, a=GOOD.replace("swd", "sdw"), b=GOOD)
    run = canrig.call("run", "a.yaml", "b.yaml", "--junit", "x.xml")
    assert run.status == 2 and "a.yaml:3: unknown model 'sdw'" in run.err
    assert [case.is_passed for case in cases(canrig.folder / "x.xml")] == [False, True]


@pytest.mark.parametrize("sent, patience, message", [(signal.SIGKILL, 60, "signal 9"),
                                                     (signal.SIGSTOP, 180, "has not got on for 60 s")])
def test_a_child_that_crashes_or_stands_still_is_a_failed_case(canrig, start, sent, patience, message):
    save(canrig.folder, a=ENDLESS, b=GOOD)
    process = start("a.yaml", "b.yaml", "-j", "1", "--junit", "x.xml")
    os.kill(first_child(process), sent)
    assert process.wait(patience) == 1
    failed, good = cases(canrig.folder / "x.xml")
    assert message in failed.result[0].message and good.is_passed


def test_a_child_that_hangs_is_a_failed_case(canrig):
    save(canrig.folder, a=ENDLESS, b=NETWORK, c=GOOD)
    assert canrig.call("run", "a.yaml", "b.yaml", "c.yaml", "--timeout", "3s", "--junit", "x.xml").status == 1
    slow, endless, good = cases(canrig.folder / "x.xml")
    assert "not over after 3 s" in slow.result[0].message and "never end" in endless.result[0].message
    assert good.is_passed


def test_a_terminal_shows_the_time_left_and_ctrl_c_leaves_a_complete_file(canrig, start):
    save(canrig.folder, a=GOOD, b=ENDLESS, c=GOOD)
    ours, theirs = pty.openpty()
    process = start("a.yaml", "b.yaml", "c.yaml", "-j", "1", "--junit", "x.xml", stderr=theirs)
    os.close(theirs)
    shown = b""
    while b"left" not in shown:
        shown += os.read(ours, 1000)
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 3 and b"1 of 3 runs (33 %), about 0:00:" in shown
    os.close(ours)
    assert [case.is_skipped for case in cases(canrig.folder / "x.xml")] == [False, True, True]


def test_children_end_with_their_parent(canrig, start):
    save(canrig.folder, a=ENDLESS, b=ENDLESS)
    process = start("a.yaml", "b.yaml")
    first_child(process)
    process.kill()
    assert process.communicate(timeout=60) == ("", "")  # The pipes close only when all who hold them have ended.


@pytest.mark.parametrize("arguments, cause", [
    (["--junit", "a.yaml"], "would destroy"), (["--junit", "x", "--report", "x"], "cannot share"),
    (["--report", "nowhere/x.html"], "cannot be written"), (["empty"], "no .yaml"), (["-j", "0"], "--jobs")])
def test_what_cannot_work_is_refused_before_any_run(canrig, arguments, cause):
    save(canrig.folder, a=GOOD, b=GOOD)
    (canrig.folder / "empty").mkdir()
    run = canrig.call("run", "a.yaml", "b.yaml", *arguments)
    assert run.status == 2 and cause in run.err and not run.out
    assert sorted(os.listdir(canrig.folder)) == ["a.yaml", "b.yaml", "empty"]
