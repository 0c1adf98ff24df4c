# A short cable gets by on one terminator. So after a cut there are two live buses, and a node that is alone on its side
# goes error-passive.
canrig: 1
name: A lost terminator, and a cut
bus: {bitrate: 250k, length: 30}
nodes:
  a: {model: raw, position: 0, frames: [{frame: 181#01, start: 1ms, every: 5ms}]}
  b: {model: raw, position: 10}
  c: {model: raw, position: 30, frames: [{frame: 182#02, start: 2ms, every: 5ms}]}
steps:
  - fault: {name: bus.terminator_lost, side: end, for: 20ms}
  - expect: {that: bus.error_frames == 0, for: 20ms}
  - fault: {name: bus.cut, position: 20}
  - expect: {that: c.can_state == "passive", within: 20ms}
  - expect: {frame: 181#01, within: 6ms}
  - expect: {no_frame: "182", for: 20ms}
  - clear: bus.cut
  - expect: {frame: 182#02, within: 5ms}
