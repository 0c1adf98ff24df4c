# A PDO is remapped in five steps. Each shortcut is refused, and an event says which step is missing.
canrig: 1
name: Remapping a PDO
bus: {bitrate: 1M}
nodes:
  plc: {model: master}
  wheel: {model: swd, config: {1301:01: 0}}
steps:
  - at: 500ms
  - write: {node: wheel, object: 1A00:00, value: 0, abort: 0x06010000}            # The PDO is still valid.
  - write: {node: wheel, object: 1800:01, value: 0x40000191, abort: 0x06090030}
  - write: {node: wheel, object: 1800:01, value: 0xC0000190}                      # 1. Invalidate it.
  - write: {node: wheel, object: 1A00:02, value: 0x10010008, abort: 0x06010000}   # The count is not 0 yet.
  - write: {node: wheel, object: 1A00:00, value: 0}                               # 2. Zero the count.
  - write: {node: wheel, object: 1A00:02, value: 0x10170010, abort: 0x06040041}   # 1017h is not mappable.
  - write: {node: wheel, object: 1A00:02, value: 0x10010008}                      # 3. Map.
  - write: {node: wheel, object: 1A00:00, value: 2}                               # 4. Set the count.
  - write: {node: wheel, object: 1800:01, value: 0x40000191}                      # 5. Validate it.

  # The master's action does all five.
  - do: {action: plc.map_pdo, node: wheel, tpdo: 2, objects: [603F, 6043], type: 2}

  - nmt: {node: wheel, command: start}
  - wait: 1ms
  - send: 080#
  - wait: 5ms
  - expect: {frame: 191#400000}
  - expect: {no_frame: "290"}
  - send: 080#
  - expect: {frame: 290#00000000, within: 5ms}
