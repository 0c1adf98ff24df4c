# On a cable that is too long, the acknowledgement comes back after the sender has sampled it.
# The same cable works at a lower rate: --set rate=250k --set state=active
canrig: 1
name: A cable that is too long
vars: {rate: 1M, state: passive}
bus: {bitrate: $rate, length: 250}
nodes:
  near: {model: raw, position: 0, frames: [{frame: 181#01, start: 1ms}]}
  far: {model: raw, position: 250}
steps:
  - wait: 2ms
  - expect: {that: near.can_state == "$state", within: 10ms}
