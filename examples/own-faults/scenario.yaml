module: faults.ts
network: rs485
duration: 5s
nodes:
  master: { type: modbus-master, timeout: 300ms, retries: 1 }
  meter: { type: modbus-slave, address: 17, input: { 0: 230 } }
script:
  - { at: 100ms, every: 1s, node: master, do: read, args: { slave: 17, table: input }, expect: { ok: true } }
  - { at: 1s, fault: lose-reply, from: meter, function: 4 }
  - { at: 3s, fault: loose-contact, node: meter, for: 1s }
