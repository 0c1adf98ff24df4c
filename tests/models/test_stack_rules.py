"""Each twin does as CANopenNode and Lely, unless its manual says otherwise."""

import pytest

HEAD = """
    canrig: 1
    bus: {bitrate: 500k}
    nodes:
      plc: {model: master}
      device: {model: %s, node_id: 0x10, bitrate: 500k%s}
    steps:
    - at: 1s
"""
NO_OBJECT = 0x06020000
NOT_MAPPABLE = 0x06040041


def run(canrig, model, *steps, parameters=""):
    return canrig.run(HEAD % (model, parameters), "".join(f"- {step}\n" for step in steps))


def write(address, value, abort=None):
    return f"write: {{node: device, object: '{address}', value: {value}{f', abort: {abort}' if abort else ''}}}"


# The SCW100 has no object of more than four bytes.
@pytest.mark.parametrize("model", ["swd", "twx", "cd582", "sm-canopen"])
@pytest.mark.parametrize("restarts", [False, True])
def test_a_request_within_a_transfer_is_aborted_unless_the_scenario_says_otherwise(canrig, model, restarts):
    request = ["send: 610#4000100000000000", "wait: 5ms"]
    result = run(canrig, model, "send: 610#4008100000000000", "wait: 5ms", *request, *request,
                 parameters=", sdo_restarts: true" if restarts else "")
    opened, second, third = result.frames("590")
    assert opened.startswith("590#41081000") and third.startswith("590#43001000")
    assert second == (third if restarts else "590#8008100001000405")
    assert len(result.said("1008", "a request for 1000", "Finish or abort")) == (0 if restarts else 1)


@pytest.mark.parametrize("model, index", [("swd", 0x6041), ("scw100", 0x2010)])
def test_a_mapping_takes_empty_entries_and_first_bytes_where_the_manual_is_silent(canrig, model, index):
    result = run(canrig, model, write("1800:01", 0x80000190), write("1A00:00", 0), write("1A00:01", 0),
                 write("1A00:02", index << 16 | 0x18, NOT_MAPPABLE), write("1A00:02", index << 16 | 0x04, NOT_MAPPABLE),
                 write("1A00:02", index << 16 | 0x08), write("1A00:00", 2), write("1800:02", 1),
                 write("1800:01", 0x190), "nmt: {command: start}", "send: 080#", "wait: 2ms",
                 f"read: {{node: device, object: '{index:04X}'}}")
    assert result.frames("190") == ["190#" + result.frames("590")[-1][12:14]]


@pytest.mark.parametrize("model, index", [("twx", 0x6041), ("cd582", 0x6004)])
def test_a_manual_that_demands_whole_objects_gets_them(canrig, model, index):
    run(canrig, model, write("1800:01", 0x80000190), write("1A00:00", 0),
        write("1A00:01", index << 16 | 0x08, NOT_MAPPABLE), write("1A00:01", 0), write("1A00:00", 1, NO_OBJECT))


def test_the_sm_canopen_takes_an_empty_entry_and_a_parameter_only_at_its_network_size(canrig):
    run(canrig, "sm-canopen", write("1A02:01", 0), write("1A02:02", 0x20020110, NOT_MAPPABLE),
        write("1A02:02", 0x20020120), write("1A02:00", 2), write("1802:02", 1), write("1802:01", 0x390),
        "nmt: {command: start}", "send: 080#", "expect: {frame: 390#00000000, within: 2ms}")


@pytest.mark.parametrize("model, register", [("swd", 0), ("sm-canopen", 0), ("scw100", 0x11)])
@pytest.mark.parametrize("frame", ["510#0000000000000000", "080#01"], ids=["long RPDO", "long SYNC"])
def test_a_frame_that_is_too_long_is_an_error_unless_the_manuals_list_lacks_it(canrig, model, register, frame):
    rpdo = {"swd": [], "scw100": [write("1400:01", 0x80000210), write("1400:01", 0x510)],
            "sm-canopen": [write("1602:01", 0x20011520), write("1602:00", 1), write("1402:01", 0x510)]}
    result = run(canrig, model, *rpdo[model], "nmt: {command: start}", f"send: {frame}", "wait: 2ms",
                 f"read: {{node: device, object: 1001, equals: {register}}}")
    assert result.frames("090") == []


@pytest.mark.parametrize("pause", [[], ["wait: 5ms"]], ids=["at once", "later"])
def test_the_master_takes_the_abort_of_an_open_transfer_as_its_answer(canrig, pause):
    steps = ["send: 610#4008100000000000", *pause, "read: {node: device, object: 1000}"]
    result = canrig.run(HEAD % ("swd", ""), "".join(f"- {step}\n" for step in steps), status=1)
    assert "05040001: an earlier transfer of 1008:00 was still open" in result.out


def test_the_master_passes_over_the_abort_of_a_bare_frame_before_its_own(canrig):
    result = run(canrig, "swd", "send: 610#E008100000000000", "read: {node: device, object: 1000}")
    assert [frame[:12] for frame in result.frames("590")] == ["590#80081000", "590#43001000"]
