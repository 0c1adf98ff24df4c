"""The SCW100 on the bus, after chapters 2 to 10 of its guide"""

import configparser

import pytest

HEAD = """
    canrig: 1
    bus: {bitrate: 500k}
    nodes:
      plc: {model: master%s}
      panel: {model: scw100, node_id: 0x2E%s}
      idle: {model: raw}
    steps:
    - at: 500ms
"""
RUNNING = """
    - nmt: {command: start}
    - send: 22E#010000000000
    - expect: {that: panel.starter_1 == "forward", within: 60ms}
"""


def run(canrig, *steps, master="", panel="", **options):
    return canrig.run(HEAD % (master, panel), *steps, **options)


def test_the_dictionary_is_that_of_table_7_2_and_appendix_a(canrig):
    sheet = configparser.ConfigParser(interpolation=None)
    sheet.read_string(canrig.call("eds", "scw100").out)
    status = [0, 1, 10, 11, 12, 15, 16, 30, 31, *range(33, 40), *range(120, 136), *range(150, 158), *range(200, 216),
              *range(300, 340), 500]
    settings = [32, 101, 158, *range(160, 168), *range(400, 408), 1000, 1100, 1105, 1110, 1115]
    communication = [0x1000, 0x1001, 0x1005, 0x100C, 0x100D, 0x1016, 0x1017, 0x1018, 0x1200, 0x1400, 0x1401, 0x1600,
                     0x1601, *range(0x1800, 0x1805), *range(0x1A00, 0x1A05)]
    assert {int(name, 16) for name in sheet.sections() if len(name) == 4} == {
        *communication, *(0x2000 + number for number in status + settings)}
    assert [sheet["DeviceInfo"][f"BaudRate_{rate}"] for rate in (10, 20, 1000)] == ["0", "1", "1"]
    types = {158: 1, 500: 3, **dict.fromkeys([10, 11, 12, 31, 32, 33, 38, 39, 101], 5)}
    for number in status + settings:
        entry = sheet[f"{0x2000 + number:X}"]
        assert int(entry["DataType"], 0) == types.get(number, 6)
        assert entry["AccessType"].startswith("rw" if number in settings else "ro")


def test_factory_values_and_refusals(canrig):
    values = {"1000": 0, "1018:01": 0x123, "1018:02": 0x1200, "1016:00": 4, "1200:01": 0x62E, "1400:00": 2,
              "1401:01": 0x32E, "1400:02": 254, "1600:00": 3, "1600:03": 0x24560010, "1800:00": 5, "1803:01": 0x4AE,
              "1804:01": 0x800005AE, "1A03:04": 0x20CB0010, "200A": 14, "200B": 2, "200C": 2, "201E": 46, "201F": 2,
              "2020": 0, "2021": 2, "2026": 2, "2027": 4, "2065": 1, "2197": 500}
    refused = [("2194", 19, 0x06090032), ("2194", 5001, 0x06090031), ("2190", 2, 0x06090031), ("20C9", 1, 0x06010002),
               ("1017", 1, 0x06090032), ("100C", 1, 0x06090032), ("1016:04", 0x10001, 0x06090032),
               ("1800:05", 1, 0x06090032), ("1400:02", 253, 0x06090030), ("1800:01", 0x400001AE, 0x06090030),
               ("1804:01", 0x5AE, 0x06090030), ("1005", 0x40000080, 0x06090030), ("1A00:01", 0x244C0010, 0x06040041),
               ("1601:01", 0x20C90010, 0x06040041), ("1600:01", 0x245B0010, 0x06010000)]
    run(canrig, *(f"- read: {{node: panel, object: '{name}', equals: {value}}}\n" for name, value in values.items()),
        *(f"- write: {{node: panel, object: '{name}', value: {value}, abort: {code}}}\n"
          for name, value, code in refused), """
        - send: 62E#4000200000000000
        - expect: {frame: 5AE#4B002000E7030000, within: 20ms}
    """)


@pytest.mark.parametrize("action, contactor", [(1, "open"), (0, "forward")])
def test_a_lost_heartbeat_does_what_p0101_says(canrig, action, contactor):
    result = run(canrig, """
        - write: {node: panel, object: "1016:04", value: 0x00010096}
    """, RUNNING, f"""
        - expect: {{frame: 701#05, within: 101ms}}
        - expect: panel.od(0x2026) == 3 and panel.od(0x2027) == 3 and panel.net_led_green == "on"
        - fault: plc.disconnect
        - expect: {{that: panel.do_1 == 1, for: 149ms}}
        - wait: 35ms
        - expect: panel.starter_1 == "{contactor}" and panel.od(0x2026) == 5 and panel.od(0x2027) == 4
        - expect: panel.net_led_red == "double_flash" and panel.net_led_green == "blinking"
        - clear: plc.disconnect
        - wait: 1s
        - expect: panel.starter_1 == "{contactor}" and panel.od(0x2026) == 3 and panel.net_led_red == "off"
    """, master=", node_id: 1, heartbeat: 100ms", panel=f", config: {{2065: {action}}}")
    assert len(result.said(f"P0101 is {action}", "no heartbeat from node 1")) == 1
    assert not result.frames("0AE")


def test_guarding_works_while_stopped_and_ends_in_pre_operational(canrig):
    result = run(canrig, RUNNING, """
        - write: {node: panel, object: 100C, value: 50}
        - write: {node: panel, object: 100D, value: 2}
        - nmt: {command: stop}
        - expect: {that: panel.do_1 == 1, for: 500ms}
        - expect: panel.od(0x2027) == 2 and panel.net_led_green == "single_flash"
        - send: 72E#R
        - expect: {frame: 72E#04, within: 2ms}
        - send: 72E#R
        - expect: {frame: 72E#84, within: 2ms}
        - expect: {that: panel.od(0x2026) == 3, for: 98ms}
        - expect: {that: panel.od(0x2026) == 4 and panel.od(0x2027) == 4 and panel.do_1 == 0, within: 4ms}
    """)
    assert result.said("the outputs stay on", "NMT stop")


@pytest.mark.parametrize("command", ["pre_operational", "reset_communication", "reset_node", "stop"])
def test_leaving_operational_drops_the_outputs(canrig, command):
    run(canrig, RUNNING, f"""
        - nmt: {{command: {command}}}
        - expect: {{that: panel.starter_1 == "open", within: 32ms, for: 1s}}
    """, panel=", stop_is_fault: true")


def test_the_way_through_stopped_is_a_fault_too_and_acts_as_a_stop_command(canrig):
    run(canrig, RUNNING, """
        - fault: {name: panel.tripped_breaker, starter: 2, for: 10ms}
        - nmt: {command: stop}
        - expect: {that: panel.do_1 == 1 and panel.od(0x20CE) == 3, for: 100ms}
        - nmt: {command: pre_operational}
        - expect: {that: panel.do_1 == 0 and panel.od(0x20CE) == 0, within: 2ms}
    """)


def test_what_leaves_the_starters_unwatched_is_a_warning(canrig):
    result = run(canrig, """
        - write: {node: panel, object: "1016:01", value: 0x0005000A}
        - send: 705#05
        - wait: 20ms
        - nmt: {command: start}
        - write: {node: panel, object: 100C, value: 50}
        - write: {node: panel, object: 100D, value: 2}
        - write: {node: panel, object: 1017, value: 100}
        - write: {node: panel, object: 244C, value: 0x10}
    """)
    for words in ["is not watched", "allows only one", "guarding is off", "bits that mean nothing"]:
        assert len(result.said(words)) == 1


BUS_OFF = """
    - write: {node: panel, object: 1017, value: 10}
    - fault: {name: panel.transmitter_dead}
    - expect: {that: panel.od(0x2024) == 1, within: 100ms}
    - clear: panel.transmitter_dead
"""


def test_bus_off_lasts_until_power_is_cycled(canrig):
    run(canrig, RUNNING, BUS_OFF, """
        - nmt: {command: reset_node}
        - expect: {no_frame: "72E", for: 2s}
        - expect: panel.od(0x2021) == 5 and panel.can_state == "bus_off" and panel.net_led == "red"
        - expect: panel.starter_1 == "open"
        - fault: {name: panel.power_off, for: 10ms}
        - expect: {frame: 72E#00, within: 1s}
        - read: {node: panel, object: 2021, equals: 2}
    """)


def test_with_p0032_bus_off_is_ignored(canrig):
    run(canrig, RUNNING, BUS_OFF, """
        - expect: {frame: 72E#05, within: 20ms}
        - expect: {that: panel.starter_1 == "forward" and panel.net_led == "green", for: 1s}
        - expect: panel.od(0x2021) == 2 and panel.od(0x1001) == 0
    """, panel=", config: {2020: 1}")


def test_alone_on_the_bus_it_shows_error_passive(canrig):
    run(canrig, """
        - write: {node: panel, object: 1017, value: 10}
        - fault: panel.disconnect
        - expect: {that: panel.od(0x2021) == 4 and panel.net_led_red == "single_flash", within: 100ms}
    """)


def test_the_counters_count_every_frame(canrig):
    run(canrig, """
        - send: 123#00
        - nmt: {node: 5, command: start}
        - wait: 5ms
        - read: {node: panel, object: 2025, equals: 0}
        - expect: panel.od(0x2022) == 3 and panel.od(0x2023) == 2
    """)


def test_switches_are_read_at_power_on_only(canrig):
    result = run(canrig, """
        - set: {panel.s1: 3}
        - nmt: {command: reset_node}
        - expect: {frame: 72E#00, within: 1s}
        - expect: panel.od(0x200A) == 3 and panel.od(0x201E) == 0x2E
        - fault: {name: panel.power_off, for: 10ms}
        - expect: {frame: 723#00, within: 1s}
        - read: {node: panel, object: "1400:01", equals: 0x223}
        - set: {panel.s2: 8}
        - fault: {name: panel.power_off, for: 10ms}
        - wait: 1s
        - expect: panel.net_led_red == "flickering" and panel.od(0x2026) == 0 and panel.od(0x2027) == 0
    """)
    assert result.frames("7") == ["72E#00", "72E#00", "723#00"]
    assert result.said("not initialised", "address 83h")


def test_parameters_written_by_sdo_survive_and_nothing_else_does(canrig, tmp_path):
    state = ["--state", tmp_path / "state"]
    kept = "- expect: panel.od(0x2194) == 900 and panel.od(0x2195) == 500 and panel.od(0x1017) == 0\n"
    run(canrig, """
        - write: {node: panel, object: 2194, value: 900}
        - write: {node: panel, object: 1017, value: 100}
        - write: {node: panel, object: "1601:01", value: 0x21950010}
        - write: {node: panel, object: "1601:00", value: 1}
        - write: {node: panel, object: 244C, value: 1}
        - nmt: {command: start}
        - send: 32E#6400
        - expect: {that: panel.od(0x2195) == 100 and panel.do_1 == 1, within: 2ms}
        - fault: {name: panel.power_off, for: 10ms}
        - wait: 1s
        - expect: panel.od(0x244C) == 0 and panel.starter_1 == "open" and panel.od(0x1601) == 0
    """, kept, arguments=state)
    run(canrig, kept, "- write: {node: panel, object: 23E8, value: 1}\n", arguments=state)
    run(canrig, "- read: {node: panel, object: 2194, equals: 500}\n", arguments=state)


@pytest.mark.parametrize("kind, timer, frames", [
    (254, 0, []),
    (254, 100, ["0000000000000000", "0100010000000000"]),
    (255, 0, ["0000000000000000", "0300000000000000", "0100010000000000"]),
])
def test_type_254_follows_its_timer_and_255_each_change(canrig, kind, timer, frames):
    result = run(canrig, f"""
        - write: {{node: panel, object: "1803:02", value: {kind}}}
        - write: {{node: panel, object: "1803:05", value: {timer}}}
    """, RUNNING, "- wait: 100ms\n")
    assert result.frames("4AE") == [f"4AE#{data}" for data in frames]


def test_p0034_counts_frames_for_other_nodes_too(canrig):
    run(canrig, """
        - send: 333#00
        - send: 334#00
        - wait: 5ms
        - expect: panel.od(0x2022) == 2
        - read: {node: panel, object: 2022, equals: 3}
    """)


def test_a_tpdo_with_p0034_follows_each_frame_for_another_node(canrig):
    result = run(canrig, """
        - write: {node: panel, object: "1A04:01", value: 0x20220010}
        - write: {node: panel, object: "1A04:00", value: 1}
        - write: {node: panel, object: "1804:02", value: 255}
        - write: {node: panel, object: "1804:01", value: 0x1F0}
        - nmt: {command: start}
        - wait: 5ms
        - send: 333#00
        - wait: 5ms
    """)
    assert result.frames("1F0") == ["1F0#0500", "1F0#0600"]


def test_synchronous_pdos_and_remote_requests(canrig):
    run(canrig, """
        - write: {node: panel, object: "1400:02", value: 1}
        - write: {node: panel, object: "1A04:01", value: 0x20100010}
        - write: {node: panel, object: "1A04:02", value: 0x20270008}
        - write: {node: panel, object: "1A04:00", value: 2}
        - write: {node: panel, object: "1804:02", value: 253}
        - write: {node: panel, object: "1804:01", value: 0x1F0}
        - nmt: {command: start}
        - send: 22E#010000000000
        - expect: {that: panel.do_1 == 0, for: 100ms}
        - send: 080#
        - send: 1F0#R
        - expect: {frame: 1F0#010003, within: 2ms}
    """)
