"""socketcand and slcan, with python-can and byte by byte"""

import os
import re
import socket
import struct
import time

import can
import pytest

WHEEL = """
    canrig: 1
    bus: {bitrate: 1M}
    nodes:
      wheel: {model: swd, boot_time: 0s, config: {1017: 0}}
"""
QUIET = """
    canrig: 1
    bus: {bitrate: 1M}
    nodes:
      peer: {model: raw}
"""


def read_until(client, ending, count=1):
    data = b""
    while data.count(ending) < count:
        piece = client.recv(65536)
        assert piece, data[-200:]
        data += piece
    return data


def talk(client, request, ending):
    client.sendall(request)
    return read_until(client, ending)


def socketcand(live, bridge=0):
    client = live.connect(bridge)
    assert client.recv(100) == b"< hi >"
    assert talk(client, b"< open can0 >", b">") == b"< ok >"
    assert talk(client, b"< rawmode >", b">") == b"< ok >"
    return client


def slcan(live, bridge=0):
    client = live.connect(bridge)
    assert talk(client, b"O\r", b"\r") == b"\r"
    return client


def wait_until(live, condition):
    assert live.ask("do", step={"expect": {"that": condition, "within": "60s"}})["ok"]


@pytest.mark.parametrize("bridge", ["socketcand:0", "slcan:0", "slcan:pty"])
def test_field_case_11_python_can_gets_200_of_200_sdo_answers(canrig, bridge):
    live = canrig.start(WHEEL, arguments=["--bridge", bridge])
    address = live.addresses[0]
    if bridge == "socketcand:0":
        bus = can.Bus("can0", interface="socketcand", host="127.0.0.1", port=int(address.split(":")[1]))
    else:
        channel = address if bridge == "slcan:pty" else f"socket://{address}"
        bus = can.Bus(channel, interface="slcan", bitrate=1000000, sleep_after_open=0)
    with bus:
        for number in range(100):
            for request, answer in [(struct.pack("<BHBI", 0x2B, 0x6042, 0, number), b"\x60\x42\x60\0\0\0\0\0"),
                                    (b"\x40\x42\x60\0\0\0\0\0", struct.pack("<BHBI", 0x4B, 0x6042, 0, number))]:
                bus.send(can.Message(arbitration_id=0x610, data=request, is_extended_id=False))
                message = bus.recv(30)
                while message.arbitration_id == 0x710:
                    message = bus.recv(30)
                assert (message.arbitration_id, message.data) == (0x590, answer)
    run = live.finish()
    assert len(run.frames("590")) == len(run.frames("610")) == 200 and not run.frames("2000")


def test_socketcand_frames_both_ways_and_no_echo(canrig):
    live = canrig.start(QUIET, arguments=["--bridge", "socketcand:0"])
    assert live.addresses[0].startswith("127.0.0.1:")
    sender, other = socketcand(live), socketcand(live)
    for piece in (b"< send 1 2 a F", b"F >\n< send 00000123 0  >", b"< send 1ABCDE 1 0 >"):
        sender.sendall(piece)
    assert re.fullmatch(rb" < frame 001 \d+\.\d{6} 0AFF > < frame 00000123 \S+  > < frame 001ABCDE \S+ 00 >",
                        read_until(other, b">", 3))
    assert talk(sender, b"< echo >", b">") == b"< echo >"
    assert live.finish().frames() == ["001#0AFF", "00000123#", "001ABCDE#00"]


def test_socketcand_answers_what_is_malformed_and_goes_on(canrig):
    live = canrig.start(QUIET, arguments=["--bridge", "socketcand:0"])
    early = live.connect()
    assert early.recv(100) == b"< hi >" and talk(early, b"< send 1 0 >", b">").startswith(b"< error ")
    client = socketcand(live)
    for request in [b"< nonsense >", b"< send 123 2 11 >", b"< send 123 1 100 >", b"< send 20000000 0 >", b"<>",
                    b"< send 123 9 1 2 3 4 5 6 7 8 9 >", b"\xff\0 >", b"< send 123 0" + b" " * 100_000 + b"1 >"]:
        assert re.fullmatch(rb"< error [a-z ]+ >", talk(client, request, b">")), request
    assert talk(client, b"< echo >", b">") == b"< echo >"
    run = live.finish()
    assert run.frames() == [] and run.said("client 2 is refused", "nonsense")


def test_a_message_past_the_limit_is_refused_by_its_name(canrig):
    live = canrig.start(QUIET, arguments=["--bridge", "socketcand:0", "--bridge", "slcan:0"])
    client, serial = socketcand(live), slcan(live, 1)
    assert talk(client, b"< echo".ljust(256) + b">", b">") == b"< echo >"
    assert talk(client, b"< echo".ljust(257) + b">", b">") == b"< error over the message limit >"
    assert talk(client, b"< echo >", b">") == b"< echo >"
    assert talk(serial, b"V" * 100_000 + b"\r", b"\a") == b"\a"
    assert talk(serial, b"V\r", b"\r") == b"V0101\r"
    assert len(live.finish().said("is refused", "message limit: more than 256 bytes")) == 2


def test_slcan_commands_and_frames(canrig):
    live = canrig.start(QUIET, arguments=["--bridge", "slcan:0", "--bridge", "slcan:0"])
    client, other = live.connect(), slcan(live, 1)
    for request, reply in [
        (b"S9", b"\r"),
        (b"C", b"\r"), (b"", b"\r"), (b"S6", b"\r"), (b"SA", b"\a"), (b"t1230", b"\a"), (b"L", b"\r"),
        (b"t1230", b"\a"), (b"O", b"\r"), (b"O", b"\r"), (b"V", b"V0101\r"), (b"F", b"F00\r"), (b"?", b"\a"),
        (b"t12", b"\a"), (b"t8000", b"\a"), (b"t12321", b"\a"), (b"t1231GG", b"\a"), (b"t1239", b"\a"),
        (b"t1232abCD", b"z\r"), (b"T1FFFFFFF0", b"Z\r"), (b"r7051", b"z\r"), (b"R000000018", b"Z\r"),
    ]:
        assert talk(client, request + b"\r", reply[-1:]) == reply, request
    assert read_until(other, b"\r", 4) == b"t1232ABCD\rT1FFFFFFF0\rr7051\rR000000018\r"
    assert talk(client, b"Z1\r", b"\r") == b"\r"
    other.sendall(b"t0010\r")
    assert re.fullmatch(rb"t0010[0-9A-F]{4}\r", read_until(client, b"\r"))
    run = live.finish()
    assert run.frames()[:4] == ["123#ABCD", "1FFFFFFF#", "705#R1", "00000001#R8"] and run.said("asks for 500000 bit/s")


def burst(count):
    """Each frame has a higher priority than the one before, and carries its number."""
    return [f"{0x7FF - i % 0x7FF:03X}#{i:08X}" for i in range(count)]


def as_slcan(frames):
    return "".join(f"t{frame[:3]}4{frame[4:]}\r" for frame in frames).encode()


def test_field_case_9_a_burst_drains_at_wire_speed_in_order(canrig):
    live = canrig.start(QUIET, arguments=["--bridge", "slcan:0", "--control", "stdio", "--speed", "1"])
    client = slcan(live)
    client.sendall(as_slcan(burst(1000)))
    wait_until(live, "peer.frames_received == 1000")
    run = live.finish()
    assert run.frames() == burst(1000)
    # Four bytes make 79 bits with the intermission, and up to 16 stuff bits.
    gaps = sorted(round((b - a) * 1e6) for a, b in zip(run.times(), run.times()[1:]))
    assert gaps[0] >= 79 and gaps[-3] <= 95


def test_field_case_9_overflow_is_counted_and_reported(canrig):
    live = canrig.start(QUIET + "      pc: {model: bridge, tx_queue: 100}\n",
                        arguments=["--bridge", "slcan:0", "--control", "stdio", "--speed", "1"])
    client = slcan(live)
    client.sendall(as_slcan(burst(1000)))
    wait_until(live, "pc.frames_sent + pc.tx_overflows == 1000")
    run = live.finish()
    assert 100 <= len(run.frames()) < 1000 and run.frames()[:100] == burst(100)
    assert f"{1000 - len(run.frames())} frames lost to queue overflow" in run.err and run.said("queue is full")


def test_field_case_10_nothing_is_lost_during_a_pause(canrig):
    live = canrig.start(QUIET + "      pc: {model: bridge, tx_queue: 100}\n",
                        arguments=["--bridge", "slcan:0", "--control", "stdio"])
    client = slcan(live)
    client.sendall(as_slcan(burst(1000)))
    read_until(client, b"z\r", 1000)
    assert live.ask("status")["time"] == 0
    live.ask("run")
    wait_until(live, "peer.frames_received == 1000")
    assert live.finish().frames() == burst(1000)


def test_a_stalled_or_vanished_client_holds_nobody_up(canrig):
    live = canrig.start(QUIET + "      flood: {model: raw, frames: [{frame: 1FFFFFFF#, every: 90us}]}\n",
                        arguments=["--bridge", "socketcand:0", "--control", "stdio", "--speed", "max"])
    stalled, vanishing = live.connect(), live.connect()
    stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
    for client in (stalled, vanishing):
        client.sendall(b"< open can0 >< rawmode >< echo >")
    vanishing.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    vanishing.close()
    live.ask("subscribe", events=True)
    deadline = time.monotonic() + 300
    while not any("does not read" in notice.get("text", "") for notice in live.notices):
        assert live.ask("do", step={"wait": "1s"})["ok"] and time.monotonic() < deadline
    assert b"< frame 1FFFFFFF" in read_until(socketcand(live), b">")
    run = live.finish()
    assert re.search(r"bridge lost \d+ frames", run.err) and run.said("client 2 has left")


def test_faults_and_signals_know_a_bridge_by_its_name(canrig):
    live = canrig.start(QUIET, "steps: [fault: pc.disconnect]",
                        arguments=["--bridge", "pc=slcan:0", "--control", "stdio", "--speed", "1"])
    client = slcan(live)
    assert talk(client, b"t1230\r", b"\r") == b"z\r"
    wait_until(live, "pc.tec == 128")
    assert talk(client, b"F\r", b"\r") == b"F24\r"
    live.ask("do", step={"clear": "pc.disconnect"})
    wait_until(live, "peer.frames_received == 1")
    live.finish()


def test_a_bridge_acknowledges_without_a_client(canrig):
    run = canrig.run(WHEEL, "steps: [expect: {frame: 710#00, within: 1ms}]", arguments=["--bridge", "socketcand:0"])
    assert run.frames() == ["710#00"]


@pytest.mark.parametrize("bridge, phrases", [
    ("socketcan:canrig_none", ["ip link add dev canrig_none type vcan", "need no privileges"]),
    ("slcan:BUSY", ["Address already in use"]), ("socketcand:70000", ["not a port"]),
    ("socketcand:no.such.address:1", ["not an IP address"]), ("slcna:0", ["did you mean 'slcan'"]),
    ("slcan", ["slcan:PORT"]), ("peer=slcan:0", ["is not a bridge"]),
])
def test_a_bridge_that_cannot_be_opened_is_a_clear_error(canrig, bridge, phrases):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        run = canrig.run(QUIET, arguments=["--bridge", bridge.replace("BUSY", str(busy.getsockname()[1]))], status=2)
    assert all(phrase in run.err for phrase in phrases) and not (run.folder / "run.log").exists()


def test_a_client_that_only_stops_sending_still_gets_its_answer(canrig):
    client = canrig.start(WHEEL, arguments=["--bridge", "slcan:0"]).connect()
    client.sendall(b"O\rt61084041600000000000\r")
    client.shutdown(socket.SHUT_WR)
    assert b"t59084B41600040000000" in read_until(client, b"t590")


def test_a_terminal_forgets_a_client_that_left_without_closing(canrig):
    live = canrig.start(QUIET, arguments=["--bridge", "slcan:pty", "--control", "stdio"])
    live.ask("subscribe", events=True)
    with open(os.open(live.addresses[0], os.O_RDWR | os.O_NOCTTY), "r+b", buffering=0) as first:
        first.write(b"O\rt610840")
        assert first.read(1) == b"\r"
        for _ in range(3):
            live.ask("do", step={"send": {"frame": "123#", "from": "peer"}})
        live.ask("step", frames=3)
    while not any("has left" in notice.get("text", "") for notice in live.notices):
        live.ask("status")
    with open(os.open(live.addresses[0], os.O_RDWR | os.O_NOCTTY), "r+b", buffering=0) as second:
        second.write(b"V\r")
        assert second.read(100) == b"V0101\r"
