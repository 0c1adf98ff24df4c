# A first tour: start an SWD wheel drive, spin it, let its supply sag, and measure how fast it reports that.
#   canrig run scenarios/swd_undervoltage.yaml --log bus.log --signals speed.csv --set sag=13.9
canrig: 1
name: Wheel drive stops on undervoltage
vars: {sag: 13}
bus: {bitrate: 1M}
nodes:
  plc: {model: master}
  # From the factory the drive expects a safety controller. 1301:01 = 0 switches that SRDO off.
  wheel: {model: swd, node_id: 0x10, config: {1301:01: 0}}
record: [wheel.speed, wheel.current, wheel.supply_voltage, wheel.drive_state]
always:
  - abs(wheel.speed) < 1900
steps:
  - expect: {frame: 710#00, within: 1s, measure: boot}
  - nmt: {node: wheel, command: start}
  - do: {action: plc.enable, node: wheel}
  - write: {node: wheel, object: 6042, value: 1400}
  - expect: {that: wheel.speed > 1380, within: 4s, measure: spin_up}
  - expect: {that: abs(wheel.speed - 1400) < 30, for: 1s}

  # The twin refuses what the drive refuses, and an event says why.
  - write: {node: wheel, object: 6048:01, value: 1000, abort: 0x08000022}

  - set: {wheel.supply_voltage: $sag}
  - expect: {frame: 090#2132XXXXXXXXXXXX, within: 20ms, measure: reaction}
  - wait: 500ms
  - read: {node: wheel, object: 6041, mask: 0x4F, equals: 0x08}

  # A fault reset works only once the cause has gone.
  - write: {node: wheel, object: 6040, value: 0x80}
  - expect: {that: wheel.drive_state == "fault", for: 100ms}
  - set: {wheel.supply_voltage: 24}
  - expect: {that: wheel.speed == 0, within: 5s}
  - do: {action: plc.reset_fault, node: wheel}
  - expect: {that: wheel.drive_state == "switch_on_disabled"}
