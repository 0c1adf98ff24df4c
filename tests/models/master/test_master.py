import pytest


def network(plc="", wheel=""):
    return f"""
        canrig: 1
        bus: {{bitrate: 1M}}
        nodes:
          plc: {{model: master, {plc}}}
          wheel: {{model: swd, boot_time: 0s, {wheel}}}
    """


def test_it_sends_nothing_unasked_and_answers_nobody(canrig):
    run = canrig.run(network(), """
        steps:
          - send: {frame: 67F#4000100000000000, from: wheel}
          - send: {frame: 000#8100, from: wheel}
          - wait: 2s
          - expect: plc.frames_sent == 0 and plc.nmt_state == "operational"
    """)
    assert not run.frames("5FF")


def test_sync_and_heartbeat_have_their_periods(canrig):
    run = canrig.run(network("node_id: 1, sync: 2500us, sync_counter: 3, heartbeat: 4ms"), "duration: 11ms")
    assert run.frames("080") == ["080#01", "080#02", "080#03", "080#01"]
    assert run.times("080") == pytest.approx([0.0025, 0.005, 0.0075, 0.01], abs=1e-4)
    assert run.frames("701") == ["701#05"] * 2


def test_guarding_notices_a_node_that_does_not_answer(canrig):
    run = canrig.run(network("guard: [{node: 9, every: 10ms, life_factor: 2}]"), """
        steps:
          - expect: {that: plc.nodes_lost == 0, for: 29ms}
          - expect: {that: plc.nodes_lost == 1, within: 1ms}
          - send: {frame: 709#7F, from: wheel}
          - expect: {that: plc.nodes_lost == 0, within: 1ms}
    """)
    assert run.said("node guarding: node 9")


def test_an_event_driven_pdo_follows_its_inputs(canrig):
    run = canrig.run(network('level: 1.5, transmit: [{id: "18FF0001", map: {count: i8, level: f32}}]'), """
        steps:
          - wait: 1ms
          - set: {plc.count: -2}
          - wait: 1ms
    """)
    assert run.frames("18FF") == ["18FF0001#000000C03F", "18FF0001#FE0000C03F"]


def test_drive_actions_walk_the_state_machine(canrig):
    canrig.run(network(), """
        steps:
          - do: {action: plc.enable, node: wheel}
          - do: {action: plc.quick_stop, node: 16}
          - expect: wheel.drive_state == "quick_stop_active"
          - do: {action: plc.enable, node: wheel}
          - do: {action: plc.disable, node: wheel}
          - expect: wheel.drive_state == "ready_to_switch_on"
          - set: {wheel.supply_voltage: 40}
          - wait: 5ms
          - set: {wheel.supply_voltage: 24}
          - wait: 5ms
          - do: {action: plc.enable, node: wheel, bits: 0x70}
          - expect: wheel.drive_state == "operation_enabled" and wheel.od(0x6040) == 0x7F
    """)


def test_enable_fails_with_the_drives_reason(canrig):
    run = canrig.run(network(wheel="supply_voltage: 12"), """
        steps:
          - wait: 5ms
          - do: {action: plc.enable, node: wheel, timeout: 50ms}
    """, status=1)
    assert "it stays in fault" in run.out and "cause remains: undervoltage" in run.out


def test_configure_store_and_restore(canrig):
    canrig.run(network(), """
        steps:
          - do: {action: plc.configure, node: wheel, objects: [{1017: 50, 6048:01: 900}, {1017: 100}], store: true}
          - nmt: {node: wheel, command: reset_node}
          - wait: 5ms
          - expect: wheel.od(0x1017) == 100 and wheel.od(0x6048, 1) == 900
          - do: {action: plc.restore, node: wheel}
          - nmt: reset_node
          - wait: 5ms
          - expect: wheel.od(0x1017) == 500 and wheel.od(0x6048, 1) == 500
    """)


def test_configure_fails_at_the_first_refusal(canrig):
    run = canrig.run(network(), "steps: [do: {action: plc.configure, node: wheel, objects: {6048:01: 0, 1017: 1}}]",
                     status=1)
    assert "wheel to accept the write to 6048:01" in run.out and "06090032" in run.out
    assert len(run.frames("610")) == 1


@pytest.mark.parametrize("bitrate", ["1M", "125k"])
def test_scan_finds_every_node(canrig, bitrate):
    run = canrig.run(f"""
        canrig: 1
        bus: {{bitrate: {bitrate}}}
        nodes:
          plc: {{model: master}}
          a: {{model: swd, node_id: 1}}
          b: {{model: swd, node_id: 127, variant: 150, serial: 0xABC}}
        steps:
          - at: 1s
          - do: plc.scan
          - expect: plc.nodes_found == 2
    """)
    assert run.said("found node 127", "ezSWD150IH.14/C", "vendor 515h", "serial ABCh")


def test_selective_lss_separates_two_nodes_with_one_node_id(canrig):
    canrig.run(network() + "      twin: {model: swd, boot_time: 0s}\n", """
        steps:
          - do: {action: plc.lss_configure, node: twin, node_id: 9}
          - nmt: reset_communication
          - expect: {frame: 709#00, within: 5ms}
          - read: {node: twin, object: 2101, equals: 9}
          - read: {node: 16, object: 1018:04, equals: 2}
    """)


def test_lss_names_a_bit_rate_by_its_place_in_the_table_of_cia_305(canrig):
    step = "steps: [do: {action: plc.lss_configure, node: wheel, bitrate: %s}]"
    assert canrig.run(network(), step % "250k").frames("7E5#13") == ["7E5#1300030000000000"]
    assert "to accept" in canrig.run(network(), step % "10k", status=1).out
    assert "LSS has 1M" in canrig.run(network(), step % "100k", status=2).err


def test_a_step_fails_if_the_master_has_no_power(canrig):
    run = canrig.run(network(), "steps: [fault: plc.power_off, read: {node: wheel, object: 1000}]", status=1)
    assert "it has no power" in run.out


@pytest.mark.parametrize("writes, block, answers, code", [
    (False, False, ["4108100009000000", "1061626364656667"], 0x05030000),  # The first segment has its toggle bit set.
    (True, False, ["6008100000000000", "3000000000000000"], 0x05030000),
    (True, False, ["4F08100001000000"], 0x05040001),  # The answer to a read
    (False, True, ["6008100000000000"], 0x05040001),
    (True, True, ["6008100000000000"], 0x05040001)])
def test_a_server_that_breaks_the_protocol_gets_an_abort(canrig, writes, block, answers, code):
    frames = ", ".join(f"{{frame: 585#{data}, start: {i + 1}ms}}" for i, data in enumerate(answers))
    step = "write: {value: more than four, type: string" if writes else "read: {type: string"
    run = canrig.run(network() + f"      odd: {{model: raw, frames: [{frames}]}}\n",
                     f"steps: [{step}, node: 5, object: 1008, block: {block}, abort: {code:#x}}}, wait: 1ms]")
    assert run.frames("605")[-1] == "605#80081000" + code.to_bytes(4, "little").hex().upper()
