summary: 8051 tasks on BITBUS slaves, one in ROM and one downloaded
network: dcm
duration: 5s
nodes:
  master: { type: master }
  oven: { type: slave, address: 5 }
  turnstile: { type: slave, address: 6, codeDevice: eprom, code: { include: counter.hex } }
script:
  # The board reads the inverse of its pins, so this is 25 degrees.
  - { at: 10ms, node: oven, do: drive, args: { port: B, levels: 0xE6 } }
  - at: 100ms
    node: master
    do: download
    args: { node: 5, code: { include: thermostat.hex }, create: 0x1000 }
    expect: { value: { task: 1 } }
  - { at: 1s, node: oven, do: inspect, expect: { value: { pins: { A: 0xFF } } } }
  - at: 2s
    node: master
    do: order
    args: { node: 5, task: 1, command: 1, data: "1e" }
    expect: { value: { response: 0, data: 1e 19 00 00 } }
  - { at: 3s, node: oven, do: inspect, expect: { value: { pins: { A: 0xFE } } } }
  - { at: 1s, every: 1s, node: turnstile, do: interrupt }
  - { at: 3500ms, node: master, do: order, args: { node: 6, task: 1, command: 0 }, expect: { value: { data: "03" } } }
