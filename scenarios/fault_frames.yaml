# Faults of a node's software: the CAN controllers see nothing wrong, and only the protocol above can notice.
canrig: 1
name: Frames that are dropped, delayed, repeated, altered or crowded out
bus: {bitrate: 1M}
nodes:
  plc: {model: master, watch: {wheel: 25ms}}
  wheel: {model: swd, config: {1017: 10}}
  idiot: {model: raw}
always:
  - bus.error_frames == 0
steps:
  - at: 405ms
  - fault: {name: wheel.drop, frame: "710", count: 2}
  - expect: {that: plc.nodes_lost == 1, within: 25ms}
  - at: 505ms
  - fault: {name: wheel.delay, frame: "710", by: 3ms, count: 1}
  - expect: {no_frame: "710", for: 8ms}
  - at: 605ms
  - fault: {name: wheel.repeat, frame: "710", count: 1}
  - expect: {frame: 710#7F, within: 6ms}
  - expect: {frame: 710#7F, within: 100us}
  - fault: {name: wheel.alter, frame: "710", mask: 7A, count: 1}
  - expect: {frame: 710#05, within: 11ms}
  - fault: {name: idiot.babble, for: 200ms}
  - expect: {that: plc.nodes_lost == 1 and bus.load > 99, within: 120ms}
  - expect: {that: plc.nodes_lost == 0, within: 120ms}
