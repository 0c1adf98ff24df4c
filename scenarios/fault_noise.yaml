# Noise destroys frames, and each is sent again. That costs time, and the worst latency shows how much.
canrig: 1
name: Noise in bursts
bus: {bitrate: 500k}
nodes:
  sender: {model: raw, frames: [{frame: 181#0011223344556677, start: 1ms, every: 1ms, count: 500}]}
  receiver: {model: raw}
record: [bus.load, bus.error_frames, bus.latency_181]
steps:
  - fault: {name: bus.noise, bit_error_rate: 0.005, burst: 10ms, every: 100ms}
  - at: 510ms
  - expect: bus.error_frames > 10 and sender.frames_sent == 500
  - expect: bus.latency_181 > 0.0004
