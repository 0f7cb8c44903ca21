summary: Modbus RTU on a noisy bus, where the master retries what the slaves do not hear
network: rs485
media:
  bus: { bitErrorRate: 1e-3 }
nodes:
  master: { type: modbus-master, timeout: 100ms, retries: 3 }
  meter: { type: modbus-slave, address: 17, holding: { 0: 100, 1: 101, 2: 102 }, input: { 0: 230, 1: 50 } }
  relays: { type: modbus-slave, address: 18, coils: { 0: 0, 1: 0, 2: 0 }, discrete: { 0: 1, 1: 0 } }
script:
  - { at: 100ms, every: 1s, node: master, do: read, args: { slave: 17, count: 3 } }
  - { at: 600ms, every: 1s, node: master, do: read, args: { slave: 18, table: discrete, count: 2 } }
