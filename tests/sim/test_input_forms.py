"""A scenario as people type and save it gives the run of its clean form, or a message that names the cause."""

import pytest

CLEAN = """canrig: 1
name: Förderband
bus: {bitrate: 500k}
nodes:
  plc: {model: master}
  wheel: {model: swd, node_id: 16, termination: false}
steps:
  - at: 1500ms
  - wait: 250us
  - read: {node: wheel, object: 1018:01, equals: 0x515}
  - nmt: {node: wheel, command: start}
  - wait: 1ms
"""


def run(canrig, content, name="s.yaml"):
    path = canrig.folder / name
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return canrig.call("run", name, "--log", "run.log")


def assert_as_clean(canrig, content, name="s.yaml"):
    clean = run(canrig, CLEAN)
    frames = clean.log
    other = run(canrig, content, name)
    assert other.status == 0, other.err
    assert other.log == frames and other.out.replace(name, "s.yaml") == clean.out


@pytest.mark.parametrize("clean, written", [
    ("500k", "500 kbit/s"), ("500k", "0.5 Mbit/s"), ("500k", "500 kBit/s"), ("500k", "500kbps"), ("500k", "500 kBaud"),
    ("1500ms", "1.5 s"), ("1500ms", "1500\u00a0ms"), ("1500ms", '" 1.5 s "'),
    ("250us", "250 µs"), ("250us", "250\u202fμs"),
    ("0x515", "515h"), ("0x515", "1301"), ("node_id: 16", "node_id: 10H"),
    ("1018:01", "1018h.1h"), ("1018:01", "0x1018sub1"), ("1018:01", "1018SUB01"), ("1018:01", "0x1018:0x01"),
    ("swd", "SWD"), ("model: master", "Model: Master"), ("node_id", "Node_ID"), ("bitrate", "BITRATE"),
    ("steps", "Steps"), ("canrig", "CANrig"), ("- wait", "- WAIT"), ("start", "Start"), ("false", "No"),
    ("\n", "  \n\n")])
def test_spellings(canrig, clean, written):
    assert_as_clean(canrig, CLEAN.replace(clean, written))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings(canrig, encoding, line_end):
    assert_as_clean(canrig, CLEAN.replace("250us", "250 µs").replace("\n", line_end).encode(encoding))


def test_spaces_and_accents_in_paths(canrig):
    assert_as_clean(canrig, CLEAN, "Prüfstand 2/é à.yaml")


def test_a_bridge_is_found_in_another_case(canrig):
    live = canrig.start("canrig: 1\nbus: {bitrate: 1M}\nnodes: {pc: {model: bridge}}",
                        arguments=["--bridge", "PC=socketcand:0"])
    assert live.connect().recv(6) == b"< hi >"
    live.finish()


def test_names_that_differ_only_in_case_stay_apart(canrig):
    canrig.run("""
        canrig: 1
        vars: {x: 1, X: 2}
        bus: {bitrate: 1M}
        nodes: {a: {model: twx, node_id: $x}, A: {model: twx, node_id: $X}}
        steps: [at: 1s, expect: a.od(0x1014) == 0x81 and A.od(0x1014) == 0x82]
        """)


@pytest.mark.parametrize("clean, written, line, cause", [
    ("1500ms", "1,5 s", 8, "Decimals follow a point"), ("500k", "0,5M", 3, "Decimals follow a point"),
    ("500k", "1m", 3, "not a bit rate"), ("  plc", "\tplc", 5, "tab"),
    ("node_id: 16", "node_id: 16, node_id: 17", 6, "given twice"),
    ("node_id: 16", "Node_ID: 16, node_id: 17", 6, "given twice"), ("steps:", "Bus: {}\nsteps:", 7, "given twice")])
def test_what_is_ambiguous_is_explained(canrig, clean, written, line, cause):
    result = run(canrig, CLEAN.replace(clean, written))
    assert result.status == 2 and result.err.startswith(f"s.yaml:{line}: ") and cause in result.err, result.err
