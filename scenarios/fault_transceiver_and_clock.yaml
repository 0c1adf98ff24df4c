# One node's hardware fails in four ways, and is mended after each.
canrig: 1
name: A bad transceiver, and a clock that jumps
bus: {bitrate: 500k}
nodes:
  good: {model: raw, frames: [{frame: 181#0000FFFF, start: 1ms, every: 1ms}]}
  other: {model: raw}
  bad: {model: raw, frames: [{frame: 182#0000FFFF, start: 1.5ms, every: 1ms}]}
steps:
  # It does not see its own bits, and takes itself off the bus.
  - fault: {name: bad.receiver_dead, for: 10ms}
  - expect: {that: bad.can_state == "bus_off", within: 5ms}
  - at: 200ms
  # The same, but the others notice nothing except that it is silent.
  - fault: {name: bad.transmitter_dead, for: 10ms}
  - expect: {no_frame: "182", for: 10ms}
  - expect: good.tec == 0
  - at: 250ms
  # No controller can help against this: the whole bus stands.
  - fault: {name: bad.transmitter_stuck, for: 10ms}
  - expect: {no_frame: "181", for: 10ms}
  - at: 550ms
  - expect: bad.can_state == "active"
  # 3 % is far beyond what resynchronisation absorbs.
  - fault: {name: bad.clock_step, ppm: 30000}
  - expect: {that: bad.can_state ~= "active", within: 50ms}
