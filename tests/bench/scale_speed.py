#!/usr/bin/env python3
"""The machine example against real time, and how time and memory grow with a job that is ten times as large"""

import argparse
import os
import re
import subprocess
import tempfile
import time
from pathlib import Path

from bus_speed import timed

MACHINE = Path(__file__).resolve().parents[2] / "scenarios/machine.yaml"
HEAD = "canrig: 1\nbus: {bitrate: 1M}\nnodes:\n  plc: {model: master}\n"
MODELS = ["swd", "twx", "cd582", "sm-canopen", "scw100"]


def beating(model: str, count: int, seconds: int) -> str:
    """Each sends a heartbeat ten times a second, so that the traffic grows with the nodes."""
    numbers = range(1, count + 1)
    return (HEAD + "".join(f"  n{i}: {{model: {model}, node_id: {i}, bitrate: 1M}}\n" for i in numbers)
            + f"duration: {seconds}s\nsteps:\n  - at: 1s\n"
            + "".join(f"  - write: {{node: n{i}, object: 1017, value: 100}}\n" for i in numbers))


def cabled(count: int, seconds: int, steps: str = "") -> str:
    """Nodes on drifting clocks share 1200 frames a second, in bursts. Each follows the edges of every frame."""
    nodes = "".join(f"  n{i}: {{model: raw, clock_ppm: {37 * i % 200 - 100}, "
                    f"frames: [{{frame: '{0x700 + i:X}#7F', every: {count * 10 // 12}ms}}]}}\n" for i in range(count))
    return f"canrig: 1\nbus: {{bitrate: 1M, length: 20}}\nduration: {seconds}s\nnodes:\n{nodes}{steps}"


def jobs(factor: int) -> dict[str, tuple[list[str], str]]:
    reads = "  - read: {node: n1, object: 1000}\n  - set: {n1.load_torque: 0}\n"
    noise = "steps:\n  - fault: {name: bus.noise, bit_error_rate: RATE}\n"
    return {"simulated time": (["run"], beating("swd", 12, 300 * factor)),
            "steps": (["run"], beating("swd", 1, 100) + reads * 2000 * factor),
            "size of a log": (["decode"], "(1.0) can0 605#4000100000000000\n(1.1) can0 185#00\n" * 50_000 * factor),
            **{f"nodes, {model}": (["run"], beating(model, 12 * factor, 100)) for model in MODELS},
            "nodes on a cable": (["run"], cabled(12 * factor, 50)),
            "the same bit by bit": (["run", "--fidelity", "bit"], cabled(12 * factor, 3)),
            "the same with noise": (["run"], cabled(12 * factor, 30, noise.replace("RATE", "0.0005"))),
            "and with more noise": (["run"], cabled(12 * factor, 10, noise.replace("RATE", "0.002")))}


def cost(canrig: str, command: list[str], path: Path) -> tuple[float, float]:
    """Seconds and megabytes"""
    start = time.perf_counter()
    process = subprocess.Popen([canrig, *command, str(path)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    peak = 0.0
    # The peak that wait4 gives would include this script's own memory from before the exec.
    while os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT) is None:
        if found := re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{process.pid}/status").read_text()):
            peak = int(found[1]) / 1024
        time.sleep(0.001)
    if process.wait() != 0:
        raise SystemExit(f"canrig {command[0]} has failed.")
    return time.perf_counter() - start, peak


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--canrig", default="build/bin/canrig")
    parser.add_argument("--floor", help="not used")
    canrig = parser.parse_args().canrig
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        recording = [word for kind in ("log", "signals", "events") for word in (f"--{kind}", str(folder / kind))]
        for label, options in (("without", []), ("with", recording)):
            wall, output = min(timed([canrig, "run", str(MACHINE), *options]) for _ in range(5))
            simulated = float(re.findall(r"([\d.]+) s simulated", output)[0])
            print(f"machine.yaml {label} recording: {simulated / wall:.0f} times real time")
        print("ten times the          time  memory")
        for job in jobs(1):
            costs = []
            for factor in (1, 10):
                command, text = jobs(factor)[job]
                (folder / "input").write_text(text)
                costs.append(min(cost(canrig, command, folder / "input") for _ in range(3)))
            print(f"{job:20} {costs[1][0] / costs[0][0]:6.1f} {costs[1][1] / costs[0][1]:7.1f}")


if __name__ == "__main__":
    main()
