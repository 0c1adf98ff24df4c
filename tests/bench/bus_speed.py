#!/usr/bin/env python3
"""Wall time per simulated second of a busy bus, over that of a SystemC kernel that only wakes each node for each bit"""

import argparse
import json
import random
import re
import subprocess
import tempfile
import time
from pathlib import Path

FRAMES_PER_SECOND = 8000
CASES = [("auto", 8, 30.0), ("auto", 64, 30.0), ("bit", 8, 1.0), ("bit", 64, 0.5)]  # With nodes and simulated seconds
BASELINE_SECONDS = 1.0


def workload(nodes: int, seconds: float) -> str:
    slot_us = 1_000_000 // FRAMES_PER_SECOND
    data = random.Random(1)
    return json.dumps({
        "canrig": 1, "bus": {"bitrate": "1M"}, "duration": f"{seconds}s",
        "nodes": {f"n{i}": {"model": "raw", "frames": [{
            "frame": f"{0x181 + i:03X}#{data.randbytes(8).hex()}",
            "start": f"{i * slot_us}us", "every": f"{nodes * slot_us}us"}]} for i in range(nodes)}})


def timed(command: list[str]) -> tuple[float, str]:
    start = time.perf_counter()
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return time.perf_counter() - start, output


def measure(canrig: str, floor: str, case: tuple[str, int, float], repeats: int) -> tuple[float, float]:
    """The best wall time per simulated second of canrig and of the baseline, which take turns"""
    fidelity, nodes, seconds = case
    ours, baseline = [], []
    with tempfile.TemporaryDirectory() as folder:
        scenario = Path(folder) / "busy.json"
        scenario.write_text(workload(nodes, seconds))
        for _ in range(repeats):
            wall, output = timed([canrig, "run", str(scenario), "--fidelity", fidelity])
            counts = re.search(r"(\d+) frames, 0 error frames", output)
            if not counts or int(counts[1]) < FRAMES_PER_SECOND * seconds - 1:
                raise SystemExit(f"The bus did not carry the workload:\n{output}")
            ours.append(wall / seconds)
            baseline.append(timed([floor, "clocked", str(nodes), str(BASELINE_SECONDS)])[0] / BASELINE_SECONDS)
    return min(ours), min(baseline)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--canrig", default="build/bin/canrig")
    parser.add_argument("--floor", required=True, help="the baseline, which is called as FLOOR clocked NODES SECONDS")
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    print("fidelity  nodes  canrig s/s  baseline s/s  ratio")
    for case in CASES:
        ours, baseline = measure(arguments.canrig, arguments.floor, case, arguments.repeats)
        print(f"{case[0]:8}  {case[1]:5}  {ours:10.4f}  {baseline:12.4f}  {ours / baseline:5.3f}")


if __name__ == "__main__":
    main()
