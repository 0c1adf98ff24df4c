# The quick start of the SWD manual, frame for frame, against a drive that is fresh from the factory.
canrig: 1
name: SWD quick start
bus: {bitrate: 1M}
nodes:
  plc: {model: master}
  wheel: {model: swd}
record: [wheel.speed, wheel.od(0x606C), wheel.od(0x6064), wheel.current]
steps:
  - expect: {frame: 710#00, within: 1s}

  # 4. Switch SRDO 1 off, give the signature that goes with that, and declare the configuration valid.
  - send: 610#2F01130100000000
  - expect: {frame: 590#6001130100000000, within: 50ms}
  - send: 610#2BFF1301BDBA0000
  - expect: {frame: 590#60FF130100000000, within: 50ms}
  - send: 610#2FFE1300A5000000
  - expect: {frame: 590#60FE130000000000, within: 50ms}

  # 5. Store it. It is still there after a power cycle.
  - send: 610#2310100173617665
  - expect: {frame: 590#6010100100000000, within: 50ms}
  - fault: {name: wheel.power_off, for: 500ms}
  - expect: {frame: 710#00, within: 1.5s}
  - read: {node: wheel, object: 1301:01, equals: 0}
  - read: {node: wheel, object: 13FE, equals: 0xA5}

  # 6. Start the node.
  - send: 000#0110
  - expect: {frame: 710#05, within: 600ms}
  - expect: {that: wheel.can_led == "green", for: 500ms}

  # 7. Walk the statusword through 40h, 21h, 23h and 27h. The fault reset is only needed after a fault.
  - send: 610#2B40600080000000
  - expect: {frame: 590#6040600000000000, within: 50ms}
  - send: 610#4041600000000000
  - expect: {frame: 590#4B41600040000000, within: 50ms}
  - send: 610#2B40600006000000
  - expect: {frame: 590#6040600000000000, within: 50ms}
  - send: 610#4041600000000000
  - expect: {frame: 590#4B41600021000000, within: 50ms}
  - send: 610#2B40600007000000
  - expect: {frame: 590#6040600000000000, within: 50ms}
  - send: 610#4041600000000000
  - expect: {frame: 590#4B41600023000000, within: 50ms}
  - send: 610#2B4060000F000000
  - expect: {frame: 590#6040600000000000, within: 50ms}
  - send: 610#4041600000000000
  - expect: {frame: 590#4B41600027000000, within: 50ms}
  - expect: {that: wheel.status_led == "green", for: 500ms}

  # 8. Targets of 298, -298, 1400 and -1400 rpm. Controlword 000F bypasses the ramps, so the motor jumps.
  - send: 610#2B4260002A010000
  - expect: {frame: 590#6042600000000000, within: 50ms}
  - expect: {that: abs(wheel.od(0x606C) - 298) < 30, within: 4s, for: 1s, measure: to_298}
  - send: 610#2B426000D6FEFFFF
  - expect: {frame: 590#6042600000000000, within: 50ms}
  - expect: {that: abs(wheel.od(0x606C) + 298) < 30, within: 4s, for: 1s, measure: to_minus_298}
  - send: 610#2B42600078050000
  - expect: {frame: 590#6042600000000000, within: 50ms}
  - expect: {that: abs(wheel.od(0x606C) - 1400) < 30, within: 4s, for: 1s, measure: to_1400}
  - send: 610#2B42600088FAFFFF
  - expect: {frame: 590#6042600000000000, within: 50ms}
  - expect: {that: abs(wheel.od(0x606C) + 1400) < 30, within: 4s, for: 1s, measure: to_minus_1400}

  # What the manual calls "Halt" is disable voltage: the motor coasts.
  - send: 610#2B40600040000000
  - expect: {frame: 590#6040600000000000, within: 50ms}
  - send: 610#4041600000000000
  - expect: {frame: 590#4B41600040000000, within: 50ms}
  - expect: {that: wheel.speed == 0, within: 5s, measure: coasting}

  # TPDO 3 answers a SYNC with the statusword and 6064h, which counts 30 increments a revolution.
  - send: 080#
  - expect: {frame: 390#4000XXXXXXXX, within: 5ms}
  - expect: {that: abs(wheel.od(0x6064) - 30 * wheel.angle) <= 0.5}
