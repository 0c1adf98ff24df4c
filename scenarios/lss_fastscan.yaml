# Three drives without a node-ID are found by LSS fastscan and numbered, while other traffic fills 70 % of the bus.
canrig: 1
name: LSS fastscan on a busy bus
bus: {bitrate: 500k}
nodes:
  plc: {model: master, lss_timeout: 5ms}
  traffic: {model: raw, frames: [{frame: 100#0011223344556677, every: 340us, jitter: 100us}]}
  a: {model: swd, node_id: 255, serial: 0x80000001}
  b: {model: swd, node_id: 255, serial: 0x1234, clock_ppm: 150}
  c: {model: swd, node_id: 255, serial: 0x1235, clock_ppm: -150}
steps:
  - at: 400ms
  - do: {action: plc.lss_scan, first_id: 4}
  - expect: {that: plc.nodes_found == 3}

  # They are numbered in the order of their identities.
  - read: {node: 4, object: 1018:04, equals: 0x1234}
  - read: {node: 5, object: 1018:04, equals: 0x1235}
  - read: {node: 6, object: 1018:04, equals: 0x80000001}

  # The numbers are stored.
  - fault: {name: a.power_off, for: 10ms}
  - expect: {frame: 706#00, within: 1s}
