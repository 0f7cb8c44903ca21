network: dcm
duration: 5s
nodes:
  master: { type: master }
  oven: { type: slave, address: 5, code: { include: thermostat.hex } }
script:
  # The board reads the inverse of its pins, so this is 25 degrees, and a low pin turns the heater on.
  - { at: 0s, node: oven, do: drive, args: { port: B, levels: 0xE6 } }
  - { at: 1s, node: oven, do: inspect, expect: { value: { pins: { A: 0xFF } } } }
  - at: 2s
    node: master
    do: order
    args: { node: 5, task: 1, command: 1, data: "1e" }
    expect: { value: { data: 1e 19 00 00 } }
  - { at: 3s, node: oven, do: inspect, expect: { value: { pins: { A: 0xFE } } } }
