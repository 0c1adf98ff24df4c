import json
import os
import socket
import stat
import subprocess
import time

import pytest

NETWORK = """
    canrig: 1
    bus: {bitrate: 1M}
    nodes:
      plc: {model: master, receive: [{id: "490", map: {status: u16}}]}
      wheel: {model: swd, config: {1301:01: 0}}
"""


@pytest.fixture
def live(canrig):
    return canrig.start(NETWORK, arguments=["--control", "stdio"])


def notices(live, kind):
    return [notice for notice in live.notices if notice["notice"] == kind]


def test_ten_lines_of_python_spin_a_wheel(live):
    assert live.ask("step", to="1s")["time"] == 1
    assert live.ask("do", step={"do": {"action": "plc.enable", "node": "wheel"}})["ok"]
    assert live.ask("do", step={"write": {"node": "wheel", "object": 6042, "value": 700}})["ok"]
    reply = live.ask("do", step={"expect": {"that": "wheel.speed > 690", "within": "2s", "measure": "up"}})
    assert 0 < reply["measures"]["up"] < 1
    speed, state, target = live.ask("get", signals=["wheel.speed", "wheel.drive_state", "wheel.od(0x6042)"])["values"]
    assert 690 < speed < 700 and (state, target) == ("operation_enabled", 700)
    assert live.notices[0] == {"notice": "hello", "time": 0, "protocol": 1, "scenario": "scenario",
                               "bitrate": 1000000, "paused": True, "bridges": []}
    run = live.finish()
    assert json.loads(run.out)["verdict"] == "passed" and "PASSED" in run.err


def test_parts_and_dictionaries(live):
    _, plc, wheel = live.ask("parts")["parts"]
    assert (wheel["name"], wheel["model"], wheel["node_id"]) == ("wheel", "swd", 16)
    assert "status" in [signal["name"] for signal in plc["signals"]]
    assert live.ask("dictionary", node="wheel", object="1018:01")["entries"] == [
        {"object": "1018:01", "name": "Vendor-ID", "type": 7, "access": "ro", "value": 0x515}]
    values = {entry["object"]: entry["value"] for entry in live.ask("dictionary", node=16)["entries"]}
    assert values["100A:00"] == "2.0.2" and len(values) > 500


def test_stepping_by_time_and_by_frame_with_subscriptions(live):
    assert live.ask("subscribe", signals=["t", "wheel.nmt_state"], every="100ms", frames=True, events=True,
                    wire=True)["ok"]
    assert live.ask("step", by="250ms")["time"] == 0.25
    reply = live.ask("step", frames=2)
    assert [(n["frame"], n["time"]) for n in notices(live, "frame")] == [("710#00", pytest.approx(0.3, abs=1e-4)),
                                                                         ("710#7F", reply["time"])]
    assert [n["values"] for n in notices(live, "signals")][2:4] == [[0.2, "initialising"], [0.3, "pre_operational"]]
    assert len(notices(live, "signals")) == 9 and "booted" in notices(live, "event")[0]["text"]
    edges = [edge for notice in notices(live, "wire") for edge in notice["edges"]]
    assert edges[:2] == [[300_011_000, "wheel_tx", 0], [300_011_000, "can", 0]]
    assert [edge[2] for edge in edges if edge[1] == "plc_tx"] == [0, 1, 0, 1]  # Two acknowledgements
    live.ask("subscribe")
    live.notices.clear()
    assert live.ask("step", by="1s")["ok"] and not live.notices


def test_a_subscriber_to_frames_hears_of_error_frames(live):
    live.ask("subscribe", frames=True)
    assert live.ask("do", step={"fault": {"name": "bus.corrupt", "frame": "710", "count": 1}})["ok"]
    live.ask("step", to="350ms")
    [error] = notices(live, "error_frame")
    assert error["time"] == pytest.approx(0.3, abs=1e-4) and int(error["frame"][:8], 16) & 0x20000000


def test_frames_are_decoded_with_the_names_of_their_device(live):
    live.ask("subscribe", decode=True)
    live.ask("step", to="400ms")
    live.ask("do", step={"write": {"node": "wheel", "object": "6041", "value": 0, "abort": 0x06010002}})
    boot_up, *_, request, answer = notices(live, "frame")
    assert (boot_up["service"], boot_up["node_id"], boot_up["text"]) == ("Heartbeat", 0x10, "boot-up")
    assert request["text"].lower() == "write 6041:00 statusword = 0" and not request["trouble"]
    assert "06010002" in answer["text"] and answer["trouble"]


def test_a_run_that_outlasts_its_failure_is_saved_and_repeats(canrig):
    live = canrig.start(NETWORK, "steps: [at: 1s, expect: wheel.tec == 0, expect: t < 0]",
                        arguments=["--control", "stdio", "--capture", "capture.yaml"])
    assert [step["text"] for step in live.ask("scenario")["steps"]][0] == "at: 1s"
    live.ask("outlast")
    assert live.ask("do", step={"fault": {"name": "bus.noise", "bit_error_rate": 0.01}}, at="400ms")["time"] == 0.4
    assert live.ask("status")["faults"] == [{"name": "bus.noise", "arguments": {"bit_error_rate": "0.01"}}]
    live.ask("step", to="900ms")
    assert "cannot be written" in live.ask("save", file="no/such/folder.yaml")["error"]
    assert live.ask("save", file="saved.yaml")["ok"]
    assert live.ask("step", to="2s")["time"] == 2 and "failure" in live.ask("status")
    whole = live.finish(status=1).log

    again = canrig.call("run", "saved.yaml", "--log", "run.log", folder=live.folder)
    assert again.status == 0 and again.log == [line for line in whole if line[0] <= 0.9]


def test_run_pause_and_speed(live):
    assert live.ask("speed", factor="max")["paused"]
    assert not live.ask("run")["paused"]
    assert live.ask("do", step={"at": "1h"})["time"] == 3600
    paused = live.ask("pause")
    time.sleep(0.05)
    assert live.ask("status") == paused and paused["speed"] == "max"
    assert live.ask("quit")["verdict"] == "passed"
    live.finish()


def test_a_step_that_fails_or_is_wrong_does_not_end_the_run(live):
    reply = live.ask("do", id="a", step={"expect": {"that": "wheel.speed > 1", "within": "5ms"}})
    assert (reply["id"], reply["ok"], reply["time"]) == ("a", False, 0.005) and "wheel.speed = 0" in reply["error"]
    for request, phrase in [({"command": "rnu"}, "did you mean 'run'"), ({"command": "step"}, "needs 'by'"),
                            ({"command": "run", "fast": 1}, "unknown key 'fast'"),
                            ({"command": "do", "step": {"wiat": "1s"}}, "did you mean 'wait'"),
                            ({"command": "get", "signals": ["wheel.sped"]}, "wheel.speed"),
                            ({"command": "speed", "factor": -1}, "outside")]:
        assert phrase in live.ask(**request)["error"]
    for line, phrase in [("{", "JSON object"), ("[1]", "JSON object"), ("{}", "needs a 'command'"),
                         ("[" * 10000, "nesting limit"), ("x" * 3_000_000, "size limit")]:
        print(line, file=live.process.stdin, flush=True)
        assert phrase in json.loads(live.process.stdout.readline())["error"]
    assert live.ask("status")["paused"]
    live.finish()


def test_a_background_step_waits_for_time_to_pass(live):
    print(json.dumps({"id": 1, "command": "do", "step": {"wait": "5ms"}, "background": True}), file=live.process.stdin)
    assert live.ask("status")["time"] == 0
    assert live.ask("step", id=2, by="1s") == {"id": 1, "ok": True, "time": 0.005, "measures": {}}


def test_piped_requests_are_carried_out_in_order_before_the_run_ends(canrig):
    folder = canrig.write(NETWORK, "steps: [wait: 1ms]")
    (folder / "requests").write_text('{"command": "do", "step": {"wait": "2s"}}\n{"command": "step", "by": "1s"}')
    with open(folder / "requests") as requests:
        run = canrig.call("run", "scenario.yaml", "--control", "stdio", folder=folder, stdin=requests)
    assert run.status == 0 and [json.loads(line)["time"] for line in run.out.splitlines()] == [0, 2, 3, 3]


def test_the_scenarios_own_failure_ends_the_run_and_an_unmade_check_is_no_pass(canrig):
    scenario = (NETWORK, "steps: [wait: 1s, expect: t < 1]")
    live = canrig.start(*scenario, arguments=["--control", "stdio"])
    assert live.ask("step", by="2s")["error"] == "the run has ended"
    end = json.loads(live.process.stdout.readline())
    assert (end["verdict"], end["time"], end["failure"]["place"]) == ("failed", 1, "scenario.yaml:6")
    live.finish(status=1)
    canrig.start(*scenario, arguments=["--control", "stdio"]).finish(status=3)


def test_the_run_ends_if_its_client_dies(live):
    live.ask("subscribe", signals=["t"])
    live.ask("run")
    live.process.stdout.close()
    assert live.process.wait(timeout=60) == 0


def test_several_clients_share_a_socket_that_only_its_owner_can_use(canrig):
    live = canrig.start(NETWORK, arguments=["--control", "control", "--speed", "0", "--bridge", "slcan:0"])
    path = str(live.folder / "control")
    assert stat.S_IMODE(os.stat(path).st_mode) == 0o600
    second = subprocess.run([canrig.program, "run", "scenario.yaml", "--control", "control"], cwd=live.folder,
                            capture_output=True, text=True)
    assert second.returncode == 2 and "in use" in second.stderr
    for expected in (0.01, 0.02):
        with socket.socket(socket.AF_UNIX) as client:
            client.connect(path)
            client.sendall(b'{"command": "step", "by": "10ms"}\n')
            lines = client.makefile()
            assert json.loads(lines.readline())["bridges"][0]["address"] == live.addresses[0]
            assert json.loads(lines.readline())["time"] == expected
    live.finish()
    assert not os.path.exists(path)


def test_a_step_does_not_outlive_its_client(live):
    live.ask("do", step={"fault": "wheel.power_off"})
    assert live.ask("step", frames=1)["time"] == 60
    print(json.dumps({"command": "do", "step": {"expect": {"that": "t < 0", "within": "1000h"}}}),
          file=live.process.stdin, flush=True)
    live.process.stdout.close()
    assert live.process.wait(timeout=60) == 0
