import re

import pytest
from sheets import play, reads, values


def test_the_eds_of_the_swd_describes_the_swd_and_reads_back(canrig):
    text = canrig.call("eds", "swd").out
    assert text == canrig.call("eds", "swd").out and not re.search(r"=$", text, re.M)
    expected = values(text, 0x10)
    assert expected[0x1000, 0] == bytes.fromhex("92010200") and len(expected) > 500
    assert play(canrig, text, *reads(expected), node="node_id: 0x10").err == ""

    del expected[0x6041, 0]  # The drive's state, once it runs
    head = "canrig: 1\nbus: {bitrate: 1M}\nnodes: {io: {model: swd}, plc: {model: master}}\nsteps:\n- at: 1s\n"
    canrig.run(head, *(f"- {step}\n" for step in reads(expected)))


@pytest.mark.parametrize("words, error", [
    (["raw"], "no EDS"), (["eds"], "no EDS"), (["sdw"], "'swd'"), ([], "one model"),
])
def test_what_has_no_eds_is_refused(canrig, words, error):
    run = canrig.call("eds", *words)
    assert run.status == 2 and error in run.err and run.out == ""
