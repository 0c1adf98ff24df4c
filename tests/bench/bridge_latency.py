"""The SDO round trip through each bridge, beside a bare echo over the same transport.

    python3 tests/bench/bridge_latency.py build/bin/canrig
    tests/with-vcan python3 tests/bench/bridge_latency.py build/bin/canrig socketcan:vcan0

"Simulated" is the least that a round trip can take: both frames on the wire, and the device's delay.
"""

import os
import pty
import random
import signal
import socket
import statistics
import struct
import subprocess
import sys
import tempfile
import time
import tty
from pathlib import Path

ROUNDS = 1000
SCENARIO = "{canrig: 1, bus: {bitrate: 1M}, nodes: {wheel: {model: swd, boot_time: 0s, config: {1017: 0}}}}"
REQUEST_BITS = 122  # 610#4041600000000000 with its stuff bits
GREETINGS = {"socketcand": [b"", b"< open can0 >", b"< rawmode >"], "slcan": [b"O\r"], "socketcan": []}
REQUESTS = {"socketcand": b"< send 610 8 40 41 60 0 0 0 0 0 >", "slcan": b"t61084041600000000000\r",
            "socketcan": struct.pack("=IB3x8s", 0x610, 8, b"\x40\x41\x60")}
ANSWERS = {"socketcand": b"4B41600040000000 >", "slcan": b"4B41600040000000\r", "socketcan": b"\x4B\x41\x60"}


def connect(kind, address):
    """A descriptor"""
    if address.startswith("/"):
        return os.open(address, os.O_RDWR | os.O_NOCTTY)
    if kind == "socketcan":
        client = socket.socket(socket.AF_CAN, socket.SOCK_RAW, socket.CAN_RAW)
        client.bind((address,))
        return client.detach()
    host, port = address.split(":")
    return socket.create_connection((host, int(port))).detach()


def round_trips(descriptor, request, answer):
    seconds = []
    for _ in range(ROUNDS):
        time.sleep(random.uniform(0, 0.001))  # Out of step with the simulation's own wake-ups
        data, start = b"", time.perf_counter()
        os.write(descriptor, request)
        while answer not in data:
            data += os.read(descriptor, 4096)
        seconds.append(time.perf_counter() - start)
    os.close(descriptor)
    return seconds


def through_echo(kind, where):
    if kind == "socketcan":
        near, far = connect(kind, where), connect(kind, where)
    elif where == "pty":
        far, near = pty.openpty()
        tty.setraw(near)
    else:
        with socket.create_server(("127.0.0.1", 0)) as server:
            near = connect(kind, "%s:%d" % server.getsockname())
            far = server.accept()[0].detach()
    with subprocess.Popen(["cat"], stdin=far, stdout=far, stderr=subprocess.DEVNULL) as echo:
        os.close(far)
        seconds = round_trips(near, REQUESTS[kind], REQUESTS[kind])
        echo.terminate()
    return seconds


def through_canrig(program, bridge, folder):
    kind = bridge.split(":")[0]
    (folder / "scenario.yaml").write_text(SCENARIO)
    with subprocess.Popen([program, "run", folder / "scenario.yaml", "--bridge", bridge, "--log", folder / "run.log"],
                          stdout=subprocess.PIPE, text=True) as canrig:
        try:
            descriptor = connect(kind, canrig.stdout.readline().split()[-1])
            for greeting in GREETINGS[kind]:
                os.write(descriptor, greeting)
                os.read(descriptor, 4096)
            seconds = round_trips(descriptor, REQUESTS[kind], ANSWERS[kind])
        finally:
            canrig.send_signal(signal.SIGINT)
            canrig.communicate()
    last_lines = (folder / "run.log").read_text().splitlines()[-2:]
    request, answer = (float(line.split()[0].strip("()")) for line in last_lines)
    return seconds, answer - request + REQUEST_BITS * 1e-6


def main(program, *bridges):
    print(f"{ROUNDS} round trips each, in ms")
    print(f"{'bridge':<18}{'echo':>8}{'simulated':>11}{'median':>8}{'99th':>8}{'on top':>8}{'ratio':>7}")
    for bridge in bridges or ("socketcand:0", "slcan:0", "slcan:pty"):
        echo = statistics.median(through_echo(*bridge.split(":"))) * 1e3
        with tempfile.TemporaryDirectory() as folder:
            seconds, simulated = through_canrig(program, bridge, Path(folder))
        median, worst = statistics.median(seconds) * 1e3, statistics.quantiles(seconds, n=100)[-1] * 1e3
        simulated *= 1e3
        print(f"{bridge:<18}{echo:8.3f}{simulated:11.3f}{median:8.3f}{worst:8.3f}{median - simulated:8.3f}"
              f"{median / (echo + simulated):7.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
