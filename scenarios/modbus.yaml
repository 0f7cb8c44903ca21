summary: A Modbus RTU master polls a meter and switches a relay board
network: rs485
media:
  bus: { bitRate: 9600, format: 8E1 }
nodes:
  master: { type: modbus-master, timeout: 300ms, retries: 1 }
  meter: { type: modbus-slave, address: 17, holding: { 0: 100, 1: 101, 2: 102 }, input: { 0: 230, 1: 50 } }
  relays: { type: modbus-slave, address: 18, coils: { 0: 0, 1: 0, 2: 0 }, discrete: { 0: 1, 1: 0 } }
script:
  - { at: 100ms, every: 1s, node: master, do: read, args: { slave: 17, table: input, count: 2 } }
  - { at: 400ms, every: 1s, node: master, do: read, args: { slave: 18, table: discrete, count: 2 } }
  - { at: 700ms, every: 4s, node: master, do: write, args: { slave: 18, table: coils, values: [1, 0, 1] } }
  - { at: 2700ms, every: 4s, node: master, do: write, args: { slave: 18, table: coils, values: [0, 1, 0] } }
  # A broadcast, which gets no reply, and a register that does not exist, which gets an exception.
  - { at: 3.7s, every: 20s, node: master, do: write, args: { slave: 0, address: 2, values: [7] } }
  - { at: 5.7s, every: 20s, node: master, do: read, args: { slave: 17, address: 9 } }
