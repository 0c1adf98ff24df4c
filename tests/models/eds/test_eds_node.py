import pytest
from sheets import BASE, I16, TEXT, U8, U16, U32, pdo, play, record, variable

SHEET = (
    BASE
    + variable("100C", U16, 0)
    + variable("100D", U8, 0)
    + variable("1005", U32, "0x80")
    + record("1010", {1: (U32, 1)})
    + pdo(0x1400, "$NODEID+0x200", 255, [0x00050008, 0x20010010])
    + pdo(0x1800, "$NODEID+0x180", 2, [0x20000008])
    + pdo(0x1801, "$NODEID+0x280", 254, [0x20000008, 0x20020008], timer=50)
    + variable("2000", U8, "0x2A", "ro", PDOMapping=1)
    + variable("2001", I16, 0, "rww", PDOMapping=1, LowLimit="0xFF9C", HighLimit=100)
    + variable("2002", U8, 1, "rwr", PDOMapping=1)
)
START = "nmt: {node: io, command: start}"


def test_field_case_1_sync_and_timer_pdos_run_once_operational(canrig):
    run = play(canrig, SHEET, "at: 205ms", START, "wait: 220ms", master="sync: 10ms")
    assert run.err == ""
    assert run.frames("189") == ["189#2A"] * 11
    assert run.times("189") == pytest.approx([0.22 + 0.02 * i for i in range(11)], abs=1e-3)
    assert run.times("289#2A01") == pytest.approx([0.205 + 0.05 * i for i in range(5)], abs=1e-3)


def test_a_sync_with_a_counter_that_it_does_not_know_counts_and_raises_8240(canrig):
    run = play(canrig, SHEET + variable("1014", U32, "$NODEID+0x80"), START, "send: 080#01", "send: 080#02",
               "wait: 2ms", "send: 080#", "wait: 2ms")
    assert run.frames("189") == ["189#2A"]
    assert run.frames("089") == ["089#4082110000000000", "089#0000000000000000"]


def test_objects_that_are_set_together_leave_in_one_pdo(canrig):
    run = play(canrig, SHEET, START, "wait: 5ms", "do: {action: io.set, objects: {2000: 7, 2002: 8}}", "wait: 5ms")
    assert run.frames("289") == ["289#2A01", "289#0708"]


SRDO = (record("1301", {1: (U8, 1), 2: (U16, 25), 3: (U8, 20), 5: (U32, 0x101), 6: (U32, 0x102)})
        + record("1381", {1: (U32, 0x20000008), 2: (U32, 0x20020008)}, access="rw")
        + variable("13FE", U8, 0) + record("13FF", {1: (U16, 0)}))


def test_it_starts_without_a_valid_safety_configuration(canrig):
    run = play(canrig, SHEET + SRDO, "read: {node: io, object: 13FE, equals: 0}", START, "wait: 5ms")
    assert run.frames("289") == ["289#2A01"]


def test_only_an_srdo_that_is_on_needs_its_signature(canrig):
    run = play(canrig, SHEET + SRDO, "write: {node: io, object: '1301:02', value: 30}",
               "write: {node: io, object: 13FE, value: 0xA5, abort: 0x06090030}",
               "write: {node: io, object: '1301:01', value: 0}", "write: {node: io, object: 13FE, value: 0xA5}")
    assert run.said("the signature of SRDO 1")


def test_an_srdo_takes_the_value_that_its_file_gives(canrig):
    unused = record("1302", {1: (U8, 0), 5: (U32, 0)})
    play(canrig, SHEET + SRDO + unused, "write: {node: io, object: '1302:05', value: 0}",
         "write: {node: io, object: '1302:05', value: 1, abort: 0x06090030}")


def test_an_srdo_takes_only_sound_values_and_is_remapped_in_order(canrig):
    writes = [("1301:01", 3, 0x06090030), ("1301:02", 0, 0x06090030), ("1301:03", 0, 0x06090030),
              ("1301:05", 0x100, 0x06090030), ("1301:06", 0x181, 0x06090030), ("1301:06", 0x180, 0),
              ("1381:00", 0, 0x06010000), ("1301:01", 0, 0), ("1381:01", 0x20020008, 0x06010000), ("1381:00", 0, 0),
              ("1381:01", 0x20020008, 0), ("1381:00", 1, 0x06040042), ("1381:00", 4, 0x06040042), ("1381:00", 2, 0)]
    run = play(canrig, SHEET + SRDO, *(
        f"write: {{node: io, object: '{address}', value: {value}" + (f", abort: {abort}}}" if abort else "}")
        for address, value, abort in writes))
    assert run.said("write 0 to 1301:01 first")


@pytest.mark.parametrize("frame, reason", [("000#01", "two bytes"), ("000#010900", "two bytes"),
                                           ("000#0309", "03 ignored: it is not known")])
def test_a_malformed_nmt_command_is_ignored_and_explained(canrig, frame, reason):
    run = play(canrig, SHEET, f"send: {frame}", "wait: 1ms", "expect: io.nmt_state == 'pre_operational'")
    assert run.said(reason)


def test_limits_dummies_and_directions(canrig):
    run = play(canrig, SHEET, "write: {node: io, object: 2001, value: -101, abort: 0x06090032}",
               "write: {node: io, object: 2001, value: 101, abort: 0x06090031}",
               START, "send: 209#FF9CFF", "wait: 1ms", "read: {node: io, object: 2001, equals: -100}",
               "do: {action: plc.map_pdo, node: io, tpdo: 1, objects: [2001]}", status=1)
    assert run.said("TPDO 1 cannot map 2001:00")


def test_an_rpdo_that_is_too_long_is_applied_and_reported_until_a_good_one(canrig):
    run = play(canrig, SHEET + variable("1014", U32, "$NODEID+0x80"), START, "send: 209#FF0700FF", "wait: 1ms",
               "read: {node: io, object: 2001, equals: 7}", "send: 209#FF0800", "wait: 1ms")
    assert [frame[:8] for frame in run.frames("089")] == ["089#2082", "089#0000"]


def test_a_mapping_may_have_empty_entries_and_leading_bytes(canrig):
    writes = {"1400:01": 0x80000209, "1600:00": 0, "1600:01": 0, "1600:02": 0x20010008}
    steps = [f"write: {{node: io, object: {key}, value: {value}}}"
             for key, value in [*writes.items(), ("1600:00", 2), ("1400:01", 0x209)]]
    play(canrig, SHEET, *steps[:4], "write: {node: io, object: 1600:02, value: 0x20010018, abort: 0x06040041}",
         *steps[4:], START, "send: 209#FE", "wait: 1ms", "read: {node: io, object: 2001, equals: -2}")


@pytest.mark.parametrize("restarts, answer", [("true", "589#4F0020002A000000"), ("false", "589#8000210001000405")])
def test_a_request_within_a_transfer(canrig, restarts, answer):
    run = play(canrig, SHEET + variable("2100", TEXT, "more than four"), "send: 609#4000210000000000", "wait: 2ms",
               "send: 609#4000200000000000", "wait: 2ms", node=f"node_id: 9, sdo_restarts: {restarts}")
    assert run.frames("589") == ["589#410021000E000000", answer]


def test_storage_heartbeat_and_guarding(canrig):
    run = play(canrig, SHEET, "send: 709#R", "expect: {frame: 709#7F, within: 2ms}",
               "do: {action: plc.configure, node: io, objects: {1017: 20}, store: true}",
               "write: {node: io, object: 2001, value: 5}", "fault: {name: io.power_off, for: 10ms}", "wait: 200ms",
               "read: {node: io, object: 2001, equals: 0}")
    boot = run.times("709#00")[1]
    assert [time - boot for time in run.times("709#7F") if time > boot] == pytest.approx([.02, .04, .06, .08], abs=1e-3)


def test_lss_gives_it_a_node_id(canrig):
    run = play(canrig, SHEET, "send: 7E5#0401000000000000", "send: 7E5#5D00000000000000", "send: 7E5#1105000000000000",
               "send: 7E5#0400000000000000", "wait: 5ms", "read: {node: 5, object: 1800:01, equals: 0x185}",
               node="node_id: 255, serial: 0x77")
    assert run.frames("7E4#5D77000000")


def test_an_emergency_outlasts_a_restart_and_ends_with_its_fault(canrig):
    run = play(canrig, SHEET, "fault: {name: io.emergency, code: 0x2310, data: A1B2}", "wait: 1ms",
               "nmt: {node: io, command: reset_node}", "wait: 150ms", "clear: io.emergency", "wait: 1ms")
    assert run.frames("089") == ["089#102303A1B2000000"] * 2 + ["089#0000000000000000"]


@pytest.mark.parametrize("node, step, words", [
    ("", "wait: 1ms", "needs 'node_id'"),
    ("node_id: 255, lss: false", "wait: 1ms", "cannot wait for LSS"),
    ("node_id: 9, inertia: 1", "wait: 1ms", "needs 'drive: true'"),
    ("node_id: 9", "do: {action: io.set, objects: {2003: 1}}", "the nearest is 2002:00"),
    ("node_id: 9", "fault: {name: io.emergency, code: 1, data: '010203040506'}", "five bytes"),
])
def test_bad_input(canrig, node, step, words):
    assert words in play(canrig, SHEET, step, node=node, status=2).err


def test_a_missing_file_is_named_with_the_line_that_asks_for_it(canrig):
    run = canrig.run("canrig: 1\nbus: {bitrate: 1M}\nnodes: {io: {model: eds, file: gone.eds}}", status=2)
    assert "scenario.yaml:3: file: gone.eds cannot be read" in run.err


def test_it_is_described_without_a_file(canrig):
    run = canrig.call("describe", "eds")
    assert run.status == 0 and all(word in run.out for word in ["file", "emergency", "torque_limit", "drive_state"])


def test_a_block_may_take_longer_to_leave_than_the_server_waits_for_its_client(canrig):
    (canrig.folder / "io.eds").write_text(BASE + variable("2000", TEXT, "x" * 1000))
    canrig.run("""
        canrig: 1
        bus: {bitrate: 10k}
        nodes: {plc: {model: master}, io: {model: eds, file: ../io.eds, node_id: 9}}
        steps: [at: 1s, read: {node: io, object: 2000, block: true}]
        """)
