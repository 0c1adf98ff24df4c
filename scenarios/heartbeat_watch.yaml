# The master watches a heartbeat from the first one that it hears. So a device that boots late is no error, one that
# falls silent is, and the error ends when the heartbeats return.
canrig: 1
name: Watching a heartbeat
bus: {bitrate: 1M}
nodes:
  plc: {model: master, watch: {wheel: 150ms}}
  wheel: {model: swd, boot_time: 900ms, config: {1017: 100}}
record: [plc.nodes_lost, wheel.nmt_state]
steps:
  - expect: {that: plc.nodes_lost == 0, for: 1.5s}
  - expect: {frame: 710#7F, within: 100ms}
  - fault: wheel.power_off
  - expect: {that: plc.nodes_lost == 0, for: 149ms}
  - expect: {that: plc.nodes_lost == 1, within: 2ms}
  - clear: wheel.power_off
  - expect: {frame: 710#00, within: 1s}
  - expect: {that: plc.nodes_lost == 1}      # A boot-up is not yet a heartbeat.
  - expect: {frame: 710#7F, within: 101ms}
  - expect: {that: plc.nodes_lost == 0, for: 1s}
