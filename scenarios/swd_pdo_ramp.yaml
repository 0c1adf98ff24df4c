# A machine's usual way: the master sends controlword and target in a PDO on every SYNC, and the drive ramps.
# When the PDOs stop, the drive's deadline runs out.
canrig: 1
name: Ramps over PDOs, with a deadline
bus: {bitrate: 500k}
nodes:
  plc:
    model: master
    boot_time: 400ms     # After the drive, or nobody would acknowledge its SYNC
    sync: 10ms
    transmit:
      - {id: "510", type: 1, map: {controlword: u16, target: i16}}
    receive:
      - {id: "490", map: {status: u16, velocity: i32}}
      - {id: "390", map: {status_again: u16, position: i32}}
  wheel:
    model: swd
    variant: 125
    config: {1301:01: 0, 1403:05: 50}    # RPDO 4 must come at least every 50 ms.
record: [plc.target, wheel.speed_demand, wheel.speed, plc.velocity, plc.position, wheel.rim_speed]
steps:
  - at: 500ms
  - nmt: {node: wheel, command: start}
  - set: {plc.controlword: 0x06}
  - expect: {that: plc.status == 0x21, within: 50ms}
  - set: {plc.controlword: 0x7F}         # Bits 4 to 6 put the ramps to work.
  - expect: {that: plc.status == 0x27, within: 50ms}

  # 500 rpm/s: the step takes 2 s, in which the motor makes 1000 / 2 / 60 * 2 = 16.7 turns of 30 increments.
  - set: {plc.target: 1000}
  - expect: {that: wheel.speed_demand > 0, within: 30ms}
  - wait: 1s
  - expect: {that: abs(wheel.speed - 500) < 30}
  - wait: 1s
  - expect: {that: abs(wheel.speed - 1000) < 30 and abs(plc.position - 500) < 30}
  - expect: {that: abs(plc.velocity - 1000) < 5, within: 500ms, for: 500ms}

  - fault: plc.disconnect
  - expect: {that: wheel.drive_state == "fault", within: 60ms, measure: deadline}
  - expect: {that: wheel.od(0x603F) == 0x8206 and wheel.nmt_state == "pre_operational"}
