# Each corrupted attempt costs the sender 8 and the receiver 1, and the success at the end gives 1 back. One more
# attempt would mean bus-off.
canrig: 1
name: 31 corrupted attempts
bus: {bitrate: 1M}
nodes:
  sender: {model: raw, frames: [{frame: 181#5555, start: 1ms}]}
  receiver: {model: raw}
steps:
  - fault: {name: bus.corrupt, frame: "181", field: data, bit: 3, count: 31}
  - expect: {frame: 181#5555, within: 10ms}
  - expect: sender.tec == 247 and receiver.rec == 30
