network: rs485
duration: 10s
nodes:
  program:
    type: uart
    exec: { command: [./poller, "{device}"], never: WRONG, recovers: "^ok: slave 18" }
  meter-17: { type: modbus-slave, address: 17, holding: { 0: 1700, 1: 1701, 2: 1702, 3: 1703 } }
  meter-18: { type: modbus-slave, address: 18, holding: { 0: 1800 } }
