"""can-utils through a real kernel's SocketCAN. All runs share one call of with-vcan, which may have to boot a guest."""

import subprocess

SCRIPT = r"""
set -u
canrig=$1

# listen FILE FILTER COUNT: starts candump, and waits until the kernel has its filter.
listen='listen() {
    before=$(cat /proc/net/can/rcvlist_* | wc -l)
    candump -L -n "$3" "vcan0,$2" > "$1" &
    while [ "$(cat /proc/net/can/rcvlist_* | wc -l)" = "$before" ]; do sleep 0.05; done
}'

"$canrig" run wheel.yaml --bridge socketcan:vcan0 --log wheel.log --capture capture.yaml --exec "$listen"'
    listen seen.log 400:400 400
    for i in $(seq 0 199); do cansend "$CANRIG_SOCKETCAN" "610#2B426000$(printf %02X "$i")000000"; done
    wait' > wheel.out 2>&1
echo $? > wheel.status

"$canrig" run errors.yaml --bridge socketcan:vcan0 --exec "$listen"'
    listen errors.log 0~0,#FFFFFFFF 5
    cansend vcan0 001#
    wait' > errors.out 2>&1
echo $? > errors.status

"$canrig" run errors.yaml --bridge socketcan:vcan9 > missing.out 2>&1
"""

WHEEL = """
canrig: 1
bus: {bitrate: 1M}
nodes:
  wheel: {model: swd, boot_time: 0s, config: {1017: 0}}
"""

# Once the master has spoken, an intruder overwrites each of the adapter's frames until that is bus-off.
ERRORS = """
canrig: 1
bus: {bitrate: 1M}
nodes:
  pc: {model: bridge}
  intruder: {model: raw}
  witness: {model: raw}
steps:
  - expect: {frame: "001#", within: 60s}
""" + """\
  - wait: 2ms
  - send: {frame: 181#FF, from: pc}
  - send: {frame: 181#00, from: intruder}
""" * 36


def test_field_case_8_can_utils_talk_to_the_twin_and_get_a_drivers_error_frames(canrig, root, tmp_path):
    (tmp_path / "wheel.yaml").write_text(WHEEL)
    (tmp_path / "errors.yaml").write_text(ERRORS)
    subprocess.run([root / "tests/with-vcan", "bash", "-c", SCRIPT, "script", canrig.program], cwd=tmp_path)

    def text(name):
        return (tmp_path / name).read_text()

    def frames(name):
        return [line.split()[2] for line in text(name).splitlines()]

    assert text("wheel.status") == "0\n", text("wheel.out")
    requests = [f"610#2B426000{i:02X}000000" for i in range(200)]
    assert [frame for frame in frames("seen.log") if frame.startswith("610")] == requests  # None came back twice.
    assert frames("seen.log").count("590#6042600000000000") == 200
    assert [frame for frame in frames("wheel.log") if frame.startswith("610")] == requests
    assert canrig.call("run", "capture.yaml", "--log", "again.log").status == 0
    assert text("again.log") == text("wheel.log")

    assert text("errors.status") == "0\n", text("errors.out")
    assert frames("errors.log") == [
        "20000204#0008000000006000",  # Transmit warning, at TEC 96
        "20000204#0020000000008000",  # Transmit passive, at TEC 128
        "20000040#0000000000000000",  # Bus-off
        "20000100#0000000000000000",  # Restarted
        "20000204#0040000000000000",  # Active
    ]
    assert "there is no interface vcan9" in text("missing.out") and "type vcan" in text("missing.out")
