# A plant part and two connections: the drive's own current pulls a weak supply down. A gentle ramp gets by, and a jump
# to full speed trips on undervoltage.
canrig: 1
name: A weak supply sags under acceleration
bus: {bitrate: 1M}
nodes:
  plc: {model: master}
  wheel: {model: swd, load_inertia: 0.004, config: {1301:01: 0}}
plant:
  battery: {model: supply, open_circuit_voltage: 22, resistance: 0.4}
connect:
  wheel.supply_voltage: battery.voltage
  battery.current: wheel.supply_current
record: [wheel.speed, wheel.supply_current, battery.voltage]
steps:
  - at: 500ms
  - do: {action: plc.enable, node: wheel, bits: 0x70}
  - write: {node: wheel, object: 6042, value: 500}
  - expect: {that: battery.voltage > 20, for: 1.5s}
  - write: {node: wheel, object: 6040, value: 0x0F}
  - write: {node: wheel, object: 6042, value: 1500}
  - expect: {frame: 090#2132XXXXXXXXXXXX, within: 500ms, measure: until_trip}
