# In a short, a sender cannot see its own start of frame, and soon goes bus-off. A bus that is stuck dominant drives the
# receivers error-passive instead.
canrig: 1
name: A shorted bus, and a stuck one
bus: {bitrate: 500k}
nodes:
  sender: {model: raw, frames: [{frame: 181#01, start: 1ms, every: 10ms}]}
  receiver: {model: raw}
record: [sender.tec, receiver.rec]
steps:
  - fault: {name: bus.short, for: 5ms}
  - expect: {that: sender.can_state == "bus_off" and receiver.rec == 0, within: 5ms}
  - expect: {frame: 181#01, within: 20ms, measure: recovery}
  - at: 15ms
  - fault: {name: bus.stuck_dominant, for: 2ms}
  - expect: {that: receiver.can_state == "passive", within: 2ms}
  - expect: {frame: 181#01, within: 10ms}
