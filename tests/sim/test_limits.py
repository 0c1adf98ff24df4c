"""Past a limit canrig refuses, with the limit's name and in 2 GB. A scenario reaches nothing outside its run."""

import os
import resource
import signal
import subprocess
from pathlib import Path

import pytest

HEAD = "canrig: 1\nbus: {bitrate: 1M}\n"
NETWORK = HEAD + "nodes: {a: {model: raw}}\n"
MIB = 1 << 20


def doubling(step):
    return NETWORK + "vars:\n  v0: &v0 xxxxxxxx\n" + "".join(step(i) for i in range(40))


@pytest.fixture
def capped(sanitized):
    """A sanitizer reserves far more address space than that."""
    return {} if sanitized else {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_AS, (2_000_000_000,) * 2)}


CASES = {
    "brackets": (lambda: NETWORK + "vars: {x: " + "[" * 10_000, "nesting limit"),
    "brackets without end": (lambda: NETWORK + "vars: {x: " + "[" * 5 * MIB, "size limit"),
    "dashes": (lambda: NETWORK + "steps:\n" + "- " * MIB + "x\n", "nesting limit"),
    "values": (lambda: NETWORK + "record:\n" + "- t\n" * 2_000_001, "size limit"),
    "values in one list": (lambda: NETWORK + "record:\n- [" + "1," * 10 * MIB + "]\n", "size limit"),
    "aliases": (lambda: doubling(lambda i: f"  v{i + 1}: &v{i + 1} [*v{i}, *v{i}]\n"), "size limit"),
    "variables": (lambda: doubling(lambda i: f"  v{i + 1}: $v{i}$v{i}\n"), "size limit"),
    "nested variables": (lambda: NETWORK + "vars:\n  v0: x\n" + "".join(f"  v{i + 1}: [$v{i}]\n" for i in range(500)),
                         "nesting limit"),
    "parts": (lambda: HEAD + "nodes:\n" + "".join(f"  n{i}: {{model: raw}}\n" for i in range(1001)), "part limit"),
    "expression": (lambda: NETWORK + "always: [" + "t + " * 20_000 + "t > 0]\n", "expression limit"),
}


@pytest.mark.parametrize("case", CASES)
def test_a_scenario(canrig, capped, case):
    text, limit = CASES[case]
    (canrig.folder / "s.yaml").write_text(text())
    run = canrig.call("check", "s.yaml", **capped)
    assert run.status == 2 and limit in run.err, run.err[:500]


def test_a_file_without_end(canrig, capped):
    run = canrig.call("check", "/dev/zero", **capped)
    assert run.status == 2 and "size limit: more than 256 MiB" in run.err


def test_an_eds(canrig, capped):
    with open(canrig.folder / "x.eds", "wb") as file:
        file.truncate(33 * MIB)
    (canrig.folder / "s.yaml").write_text(HEAD + "nodes: {a: {model: eds, file: x.eds, node_id: 1}}")
    run = canrig.call("check", "s.yaml", **capped)
    assert run.status == 2 and "size limit: more than 32 MiB" in run.err


def test_a_long_line_of_a_log_is_passed_over(canrig, capped):
    (canrig.folder / "x.log").write_text("(1.0) can0 080#\n(1.1) can0 181#" + "0" * 10 * MIB + "\n(1.2) can0 080#\n")
    run = canrig.call("decode", "x.log", **capped)
    assert len(run.out.splitlines()) == 2 and "x.log:2: not read" in run.err and len(run.err) < 1000


@pytest.mark.parametrize("command", ["decode", "merge"])
def test_a_line_without_end(canrig, capped, command):
    run = canrig.call(command, "/dev/zero", **capped)
    assert run.status == 2 and "/dev/zero:1: line limit: more than 16 MiB" in run.err


def test_a_scenario_in_utf_16(canrig, capped):
    (canrig.folder / "s.yaml").write_text(NETWORK + "#" * 8 * MIB, encoding="utf-16")
    run = canrig.call("check", "s.yaml", **capped)
    assert run.status == 2 and "size limit: more than 16 MiB" in run.err


def test_simulated_time(canrig):
    run = canrig.call("run", "scenario.yaml", folder=canrig.write(NETWORK, "steps: [wait: 1000h, wait: 1000h]\n"))
    assert run.status == 2 and "time limit" in run.err


@pytest.mark.parametrize("text", [
    "exec: touch x", "bridge: slcan:0", "log: x", "always: ['io.open(\"x\", \"w\")']", "always: ['load(\"\")()']",
    "always: ['(\"x\"):rep(1e9) == 1']", "plant: {../x: {model: shaft}}"])
def test_a_scenario_has_no_way_out(canrig, text):
    folder = canrig.write(NETWORK, text, "\nduration: 1ms\n")
    assert canrig.call("run", "scenario.yaml", folder=folder).status == 2
    assert os.listdir(folder) == ["scenario.yaml"]


def test_a_bridge_in_a_scenario_opens_nothing(canrig):
    live = canrig.start(HEAD, "nodes: {adapter: {model: bridge}}", arguments=["--control", "stdio"])
    assert live.ask("step", by="1ms")["ok"]
    opened = [os.readlink(path) for path in Path(f"/proc/{live.process.pid}/fd").iterdir()]
    assert not [name for name in opened if name.startswith(("socket", "/dev/pt"))]


@pytest.mark.parametrize("option", ["--junit", "--report"])
def test_a_full_disk_or_a_kill_leaves_an_earlier_report_whole(canrig, option):
    folder = canrig.write(NETWORK, "duration: 1ms\n")
    (folder / "old").write_text("earlier")
    small = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))}
    assert canrig.call("run", "scenario.yaml", option, "old", folder=folder, **small).status == 3
    command = [canrig.program, "run", "scenario.yaml", option, "old", "--control", "stdio"]
    with subprocess.Popen(command, cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert b"hello" in process.stdout.readline()
        process.send_signal(signal.SIGKILL)
    assert (folder / "old").read_text() == "earlier" and sorted(os.listdir(folder)) == ["old", "scenario.yaml"]


def test_a_sweep_goes_on_after_a_full_disk_or_a_closed_pipe(canrig):
    folder = canrig.write(NETWORK, "sweep: {seed: {from: 1, to: 40}}\nsteps: [expect: random() < 0.5]\n")
    canrig.call("sweep", "scenario.yaml", "--results", "whole.csv", folder=folder)
    command = ["sweep", "scenario.yaml", "--results", "r.csv"]
    small = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))}
    assert canrig.call(*command, folder=folder, **small).status == 3
    with subprocess.Popen([canrig.program, *command], cwd=folder, stdout=subprocess.PIPE) as process:
        process.stdout.close()
    assert canrig.call(*command, folder=folder).status == 1
    assert (folder / "r.csv").read_bytes() == (folder / "whole.csv").read_bytes()
