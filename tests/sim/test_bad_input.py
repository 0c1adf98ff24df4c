"""Bad input exits 2 before the run starts, with file, line, cause and the nearest valid name."""

import pytest

GOOD = """\
canrig: 1
bus: {bitrate: 1M}
nodes:
  plc: {model: master}
  wheel: {model: swd, node_id: 16}
  tap: {model: raw}
steps:
  - wait: 1s
"""


def refused(canrig, text, line, *phrases):
    folder = canrig.write(text)
    run = canrig.call("run", "scenario.yaml", "--log", "run.log", folder=folder)
    assert (run.status, run.out) == (2, ""), run.out + run.err
    assert run.err.startswith(f"scenario.yaml:{line}: "), run.err
    assert all(phrase in run.err for phrase in phrases), run.err
    assert not (folder / "run.log").exists()
    assert canrig.call("check", "scenario.yaml", folder=folder).err == run.err


@pytest.mark.parametrize("right, wrong, line, phrases", [
    ("canrig: 1", "canrig: 2", 1, ["format version 2"]),
    ("canrig: 1\n", "", 1, ["needs 'canrig'"]),
    ("steps:", "stepz:", 7, ["'stepz'", "did you mean 'steps'"]),
    ("bitrate", "bitrat", 2, ["'bitrat'", "did you mean 'bitrate'"]),
    ("1M", "fast", 2, ["'fast' is not a bit rate"]),
    ("1M", "2M", 2, ["outside 1k to 1M"]),
    ("1M", "50k", 5, ["an SWD runs at", "not at 50k"]),
    ("model: swd", "model: sdw", 5, ["'sdw'", "did you mean 'swd'"]),
    ("model: swd", "modle: swd", 5, ["'modle'", "did you mean 'model'"]),
    ("model: swd", "model: supply", 5, ["belongs under 'plant'"]),
    ("node_id", "nodeid", 5, ["'nodeid'", "did you mean 'node_id'"]),
    ("node_id: 16", "node_id: 128", 5, ["outside 1 to 127"]),
    ("node_id: 16", "node_id: 1, node_id: 2", 5, ["given twice"]),
    ("node_id: 16", "variant: 125, ratio: 50", 5, ["comes with 4, 14"]),
    ("node_id: 16", "config: {1301:07: 0}", 5, ["no sub-index 07", "nearest is 1301:06"]),
    ("node_id: 16", "config: {605A: 2}", 5, ["read-only"]),
    ("node_id: 16", "config: {6040: 6}", 5, ["does not store"]),
    ("node_id: 16", "config: {6046:02: 2000}", 5, ["above the upper limit"]),
    ("node_id: 16", "config: {1A00:00: 3, 1A00:02: 0x60640020, 1A00:03: 0x606C0020}", 5, ["TPDO 1", "80 bits"]),
    ("model: raw", "model: raw, frames: [{frame: 080#, evry: 1ms}]", 6, ["'evry'", "did you mean 'every'"]),
    ("model: master", "model: master, watch: {weel: 1s}", 4, ["did you mean 'wheel'"]),
    ("model: master", "model: master, heartbeat: 1.5ms", 4, ["whole ms"]),
    ("  tap:", "  left-wheel:", 6, ["cannot be a name"]),
    ("  tap:", "\ttap:", 6, ["tab"]),
    ("{model: raw}", "{model: raw", 7, ["not valid YAML"]),
    ("steps:", "---\nsteps:", 8, ["rest would be lost"]),
    ("steps:", "record: [wheel.sped]\nsteps:", 7, ["'wheel.sped'", "did you mean 'wheel.speed'"]),
    ("steps:", "record: [max(t, 1)]\nsteps:", 7, ["comma", "quotes"]),
    ("steps:", "connect: {wheel.load: t}\nsteps:", 7, ["did you mean 'wheel.load_torque'"]),
    ("steps:", "always: [wheel.speed]\nsteps:", 7, ["must be true or false"]),
])
def test_the_network(canrig, right, wrong, line, phrases):
    refused(canrig, GOOD.replace(right, wrong), line, *phrases)


@pytest.mark.parametrize("step, phrases", [
    ("wiat: 1s", ["'wiat'", "did you mean 'wait'"]),
    ("wait: 5", ["not a duration with a unit"]),
    ("wait: -5s", ["outside"]),
    ("wait: 1,5s", ["not a comma"]),
    ("wait:", ["needs a single value"]),
    ("wait: $tiem", ["unknown variable 'tiem'"]),
    ("{at: 1s, send: 080#}", ["an item of its own"]),
    ("send: 610#404", ["two hex digits"]),
    ("send: {frame: 080#, from: tab}", ["did you mean 'tap'"]),
    ("nmt: {node: wheel, command: strat}", ["did you mean 'start'"]),
    ("nmt: {node: tap, command: start}", ["tap has no node-ID"]),
    ("read: {node: weel, object: 1000}", ["did you mean 'wheel'"]),
    ("read: {node: wheel, object: 60G0}", ["INDEX or INDEX:SUB"]),
    ("read: {node: wheel, object: 1000, from: tap}", ["unknown master 'tap'"]),
    ("write: {node: wheel, object: 6042}", ["needs 'value'"]),
    ("write: {node: wheel, object: 6042, valeu: 1}", ["did you mean 'value'"]),
    ("write: {node: wheel, object: 6042, value: 40000}", ["holds -32768 to 32767"]),
    ("set: {wheel.speed: 1}", ["unknown input 'wheel.speed'"]),
    ("set: {wheel.supply_voltage: -1}", ["outside 0 to 1000 V"]),
    ("do: {action: plc.enabel, node: wheel}", ["did you mean 'plc.enable'"]),
    ("do: {action: plc.enable, nod: wheel}", ["did you mean 'node'"]),
    ("fault: {name: wheel.disconect}", ["did you mean 'wheel.disconnect'"]),
    ("clear: wheel.poweroff", ["did you mean 'wheel.power_off'"]),
    ("expect: {that: t > 0, whithin: 1s}", ["did you mean 'within'"]),
    ("expect: {within: 1s}", ["exactly one of"]),
    ("expect: {frame: 080#, for: 1s}", ["'within' a time"]),
    ("expect: {frame: 5900#, within: 1s}", ["three hex digits"]),
    ("expect: {that: false and wheel.sped > 1}", ["'wheel.sped'", "did you mean 'wheel.speed'"]),
    ("expect: {that: weel.speed > 1}", ["did you mean 'wheel.speed'"]),
    ("expect: {that: asb(t) > 1}", ["did you mean 'abs'"]),
    ("expect: {that: wheel.od(0x1018, 1) == 0x515}", ["YAML splits", "comma", "quotes"]),
    ("expect: wheel.od(6041) == 0", ["with 0x"]),
    ("expect: tap.od(0x1000) == 0", ["no dictionary"]),
    ('expect: wheel.can_state == "busoff"', ["did you mean 'bus_off'"]),
    ("expect: wheel.can_state == passive", ["needs quotes"]),
    ("expect: wheel.can_state == 3", ["is a state"]),
    ("expect: wheel.can_state > 3", ["compare"]),
    ("expect: t != 1", ["~="]),
    ("expect: t = 1", ["=="]),
    ("expect: t --1 > 0", ["comment"]),
    ("expect: t >", ["in 't >'"]),
    ('expect: os.execute("true")', ["unknown signal 'os.execute'"]),
    ("do: {action: plc.configure_safety, srdos: [{number: 1, direction: off, objects: [6040, 6040]}]}",
     ["'node'"]),
    ("expect: (function() while true do end end)()", ["without functions or loops"]),
])
def test_a_step(canrig, step, phrases):
    refused(canrig, GOOD + f"  - {step}\n", 9, *phrases)


def test_aliases_cannot_grow_without_bound(canrig):
    levels = "".join(f"  v{i + 1}: &v{i + 1} [{', '.join([f'*v{i}'] * 10)}]\n" for i in range(12))
    run = canrig.call("check", "scenario.yaml", folder=canrig.write(GOOD + "vars:\n  v0: &v0 x\n" + levels))
    assert run.status == 2 and "size limit" in run.err
    refused(canrig, GOOD + "vars: &loop {again: *loop}\n", 9, "nesting limit")


@pytest.mark.parametrize("text", ["", "just words", "- a\n- list\n", ",", "\0\1\2"])
def test_a_file_that_is_no_scenario(canrig, text):
    refused(canrig, text, 1)


@pytest.mark.parametrize("arguments, phrase", [
    ([], "a command is needed"),
    (["rnu"], "did you mean 'run'"),
    (["run"], "needs a scenario"),
    (["run", "missing.yaml"], "missing.yaml: cannot be read: No such file"),
    (["sweep", "."], "Is a directory"),
    (["run", "scenario.yaml", "--sead", "1"], "did you mean '--seed'"),
    (["run", "scenario.yaml", "--seed", "x"], "not a whole number"),
    (["run", "scenario.yaml", "--duration", "5"], "with a unit"),
    (["run", "scenario.yaml", "--set", "x"], "NAME=VALUE"),
    (["run", "scenario.yaml", "--set", "x=1"], "unknown variable 'x'"),
    (["run", "scenario.yaml", "--log"], "argument"),
    (["describe", "sdw"], "did you mean 'swd'"),
])
def test_the_command_line(canrig, arguments, phrase):
    run = canrig.call(*arguments, folder=canrig.write(GOOD))
    assert run.status == 2 and phrase in run.err
