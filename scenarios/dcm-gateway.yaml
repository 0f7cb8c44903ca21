summary: A board with two controllers joins a 2.4 Mbit/s bus to a distant slave at 62.5 kbit/s
network: dcm
duration: 2s
media:
  bus: { bitRate: 2400000 }
  far-bus: { bitRate: 62500, positions: { distant: 1200 } }
nodes:
  master: { type: master }
  gateway: { type: gateway, address: 10 }
  distant: { type: slave, address: 5, bus: far-bus }
script:
  - { at: 0.1s, node: distant, do: drive, args: { port: B, levels: 0xF0 } }
  # Task 1 of the gateway passes the command on to the node and task in the first two data bytes.
  - at: 0.2s
    node: master
    do: order
    args: { node: 10, task: 1, command: 0x05, data: 05 00 c1 00 }
    expect: { value: { response: 0, data: 05 00 c1 0f } }
  - { at: 0.5s, fault: cut, medium: far-bus, for: 0.5s }
  - at: 0.6s
    node: master
    do: order
    args: { node: 10, task: 1, command: 0x05, data: 05 00 c1 00 }
    expect: { value: { response: 0x91 } }
  - at: 1.5s
    node: master
    do: order
    args: { node: 10, task: 1, command: 0x05, data: 05 00 ff 00 }
    expect: { value: { response: 0, data: 05 00 ff 05 } }
