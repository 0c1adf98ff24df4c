# A node made from an EDS alone. The steps play the part of its sensor.
canrig: 1
name: A thermometer from its EDS
bus: {bitrate: 250k}
nodes:
  plc: {model: master}
  probe: {model: eds, file: thermometer.eds, node_id: 9}
steps:
  - expect: {frame: 709#00, within: 1s}
  - read: {node: probe, object: 2000, equals: 215}
  - write: {node: probe, object: 2000, value: 0, abort: 0x06010002}   # The file says that it is read-only.
  - nmt: {node: probe, command: start}
  - expect: {frame: 189#D700, within: 5ms}
  - do: {action: probe.set, objects: {2000: 900}}                     # A change sends the PDO.
  - expect: {frame: 189#8403, within: 5ms}
  - fault: {name: probe.emergency, code: 0x4210, cause: too hot, for: 50ms}
  - expect: {frame: 089#1042090000000000, within: 5ms}
  - expect: {frame: 089#0000000000000000, within: 60ms}
