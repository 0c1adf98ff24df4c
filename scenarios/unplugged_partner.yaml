# A sender whose only partner is unplugged gets no acknowledgement. It goes error-passive at TEC 128 and stays there:
# it never goes bus-off. When the partner returns, the frame arrives once.
canrig: 1
name: The only other node is unplugged
bus: {bitrate: 250k}
nodes:
  sender: {model: raw, frames: [{frame: 181#01, start: 10ms}]}
  partner: {model: raw}
record: [sender.tec, sender.can_state]
always:
  - sender.tec <= 128
steps:
  - fault: {name: partner.disconnect, for: 200ms}
  - expect: {that: sender.can_state == "passive", within: 20ms}
  - expect: {that: sender.tec == 128, for: 150ms}
  - expect: {frame: 181#01, within: 50ms}
  - expect: {no_frame: "181", for: 50ms}
  - expect: {that: sender.tec == 127 and partner.frames_received == 1}
