"""Other people's programs read our logs without losing a frame."""

import subprocess

import can
import pytest

FRAMES = ["000#0110", "080#", "123#R", "705#R1", "00000001#AA", "1FFFFFFF#0011223344556677", "0ABCDEF0#R8",
          "610#4000100000000000"]

# Two senders collide at 50 ms, which gives error frames.
SCENARIO = """
canrig: 1
bus: {bitrate: 1M}
nodes:
  wheel: {model: swd, boot_time: 0s}
  a: {model: raw, frames: [{frame: 181#00, start: 50ms}]}
  b: {model: raw, frames: [{frame: 181#FF, start: 50ms}, %s]}
duration: 5s
""" % ", ".join(f'{{frame: "{frame}", start: {i + 1}ms}}' for i, frame in enumerate(FRAMES))


@pytest.fixture
def run(canrig):
    result = canrig.run(SCENARIO)
    assert set(FRAMES) < set(result.frames()) and result.frames("200002")
    for name in ("run.asc", "run.pcapng"):
        assert canrig.call("run", "scenario.yaml", "--log", name, folder=result.folder).status == 0
    return result


def with_plain_errors(frames):
    return ["error" if frame.startswith("2000") and frame[8] == "#" else frame for frame in frames]


def output(run, *command):
    return subprocess.run(command, cwd=run.folder, capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize("name", ["run.log", "run.asc"])
def test_python_can(run, name):
    def text(message):
        if message.is_error_frame:
            return "error"
        content = f"R{message.dlc or ''}" if message.is_remote_frame else message.data.hex().upper()
        return f"{message.arbitration_id:0{8 if message.is_extended_id else 3}X}#{content}"

    messages = list(can.LogReader(run.folder / name))
    assert list(map(text, messages)) == with_plain_errors(run.frames())
    assert [message.timestamp for message in messages] == pytest.approx(run.times())


def test_can_utils(run):
    from_asc = [line.split() for line in output(run, "asc2log", "-I", "run.asc").splitlines()]
    assert with_plain_errors(words[2] for words in from_asc) == with_plain_errors(run.frames())
    times = [float(words[0].strip("()")) for words in from_asc]
    assert [time - times[0] for time in times] == pytest.approx([t - run.times()[0] for t in run.times()], abs=2e-6)
    from_log = output(run, "log2asc", "-I", "run.log", "can0").splitlines()
    assert sum(" Rx " in line or "ErrorFrame" in line for line in from_log) == len(run.log)


def test_tshark_dissects_the_pcapng_as_canopen(run):
    fields = ["frame.time_epoch", "can.id", "can.flags.err", "canopen.sdo.main_idx", "canopen.nmt_ctrl.cd",
              "_ws.malformed"]
    rows = [line.split("\t") for line in output(
        run, "tshark", "-r", "run.pcapng", "-d", "can.subdissector,canopen", "-T", "fields",
        *(word for field in fields for word in ("-e", field))).splitlines()]
    assert [float(row[0]) for row in rows] == pytest.approx(run.times())
    for row, frame in zip(rows, with_plain_errors(run.frames())):
        assert row[2] == "1" if frame == "error" else int(row[1], 0) == int(frame.split("#")[0], 16)
        if frame[:3] in ("610", "590"):
            assert row[3] == "0x1000" and not row[5]
        if frame.startswith("000#"):
            assert row[4] == "0x01"
