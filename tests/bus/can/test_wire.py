"""The bits on the wire, judged by a real controller's, by sigrok, and by an encoder of the test's own."""

import bisect
import csv
import json
import random
import re
import subprocess


def run_raw(canrig, senders, bitrate="1M", duration="50ms", **extras):
    nodes = {"listener": {"model": "raw"}}
    for number, frames in enumerate(senders):
        nodes[f"n{number}"] = {"model": "raw", "frames": [{"frame": f, "start": "1ms"} for f in frames], **extras}
    scenario = {"canrig": 1, "bus": {"bitrate": bitrate}, "nodes": nodes, "duration": duration}
    return canrig.run(json.dumps(scenario), arguments=["--wire", "run.vcd"])


def levels(run, name="can", bit_ns=1000):
    """The signal in the middle of each bit, from the first falling edge of `can` on"""
    text = (run.folder / "run.vcd").read_text()
    assert "$timescale 1 ns $end" in text
    codes = {variable: code for code, variable in re.findall(r"\$var wire 1 (\S+) (\S+) \$end", text)}
    changes, time = {code: [] for code in codes.values()}, 0
    for line in text.split("$enddefinitions $end\n")[1].split():
        if line[0] == "#":
            time = int(line[1:])
        else:
            changes[line[1:]].append((time, line[0]))
    start, own = changes[codes["can"]][1][0], changes[codes[name]]
    return "".join(own[bisect.bisect(own, (t, "2")) - 1][1] for t in range(start + bit_ns // 2, time, bit_ns))


def encode(frame):
    """From the start of frame to the end of the CRC, by long division and text replacement"""
    identifier, data = frame.split("#")
    remote = data.startswith("R")
    number, payload = int(identifier, 16), b"" if remote else bytes.fromhex(data)
    if len(identifier) == 3:
        bits = f"0{number:011b}{remote:d}00"
    else:
        bits = f"0{number >> 18:011b}11{number & 0x3FFFF:018b}{remote:d}00"
    bits += f"{int(data[1:] or 0) if remote else len(payload):04b}" + "".join(f"{byte:08b}" for byte in payload)
    rest = int(bits, 2) << 15
    while rest >> 15:
        rest ^= 0xC599 << (rest.bit_length() - 16)
    wire = ""
    for bit in bits + f"{rest:015b}":
        wire += bit
        wire += {"00000": "1", "11111": "0"}.get(wire[-5:], "")
    return wire


def random_frames(count, seed):
    generator = random.Random(seed)
    for _ in range(count):
        extended = generator.random() < 0.5
        base = generator.randrange(0x7F0)  # sigrok knows the old rule against seven recessive bits here.
        identifier = f"{base << 18 | generator.getrandbits(18):08X}" if extended else f"{base:03X}"
        data = bytes(generator.choice([0, 255, generator.randrange(256)]) for _ in range(generator.randrange(9)))
        yield f"{identifier}#{'R' if generator.random() < 0.15 else data.hex().upper()}"


def test_the_bits_equal_those_of_a_real_controller(canrig, corpus):
    with open(corpus / "wire/mcp2515-frames.tsv", newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert len(rows) == 5
    for row in rows:
        expected = row["wire_bits_from_sof_to_end_of_crc"]
        assert encode(row["frame"]) == expected
        run = run_raw(canrig, [[row["frame"]]], "125k", "5ms")
        assert levels(run, bit_ns=8000).startswith(expected + "10" + "1" * 20)


def test_sigrok_reads_random_frames_back(canrig):
    frames = list(random_frames(200, seed=1))
    run = run_raw(canrig, [frames[0::3], frames[1::3], frames[2::3]], duration="30ms")
    decoded = subprocess.run(
        ["sigrok-cli", "-I", "vcd:downsample=20", "-i", run.folder / "run.vcd", "-A", "can=fields:warnings",
         "-P", "can:can_rx=can:nominal_bitrate=1000000"], capture_output=True, text=True, check=True).stdout
    seen = []
    for text in decoded.split("Start of frame")[1:]:
        full = re.search(r"Full Identifier: (\d+)", text)
        identifier = f"{int(full[1]):08X}" if full else "%03X" % int(re.search(r"Identifier: (\d+)", text)[1])
        data = "".join(re.findall(r"Data byte \d: 0x(..)", text)).upper()
        seen.append(f"{identifier}#{'R' if 'remote frame' in text else data}")
        assert "ACK slot: ACK" in text and "must" not in text
    assert seen == run.frames()
    assert sorted(seen) == sorted(frames)


def test_a_full_bus_carries_frames_in_order_of_arbitration_three_bits_apart(canrig):
    frames = ["123#01", "123#R", "048C0000#01", "048C0000#R", *random_frames(60, seed=2)]
    run = run_raw(canrig, [[frame] for frame in frames], duration="10ms")
    order = sorted(frames, key=encode)  # The first dominant bit wins.
    assert run.frames() == order
    assert levels(run).rstrip("1") == "".join(encode(frame) + "10" + "1" * (1 + 7 + 3) for frame in order).rstrip("1")
    end = 1000
    for frame, time in zip(order, run.times()):
        end += len(encode(frame)) + 10
        assert round(time * 1e6) == end
        end += 3


def test_the_loser_of_arbitration_lets_go_and_acknowledges(canrig):
    run = run_raw(canrig, [["555#"], ["55D#"]], duration="2ms")
    length = len(encode("555#"))
    assert levels(run, "n1_tx")[:length + 3] == "010101011".ljust(length + 1, "1") + "01"


def test_bus_errors_are_linux_error_frames(canrig):
    run = run_raw(canrig, [["181#00"], ["181#FF"]], duration="5ms")
    # Bit error in the data, reported by the sender of the recessive bit, whose TEC is then 8
    assert run.frames()[0] == "20000288#0000900A00000800"
    assert run.frames("181#")[:2] == ["181#00", "181#FF"]
    assert run.said("bit error in the data field while sending 181#FF")[0]["part"] == "n1"
