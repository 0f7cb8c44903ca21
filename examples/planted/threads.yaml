network: rs485
duration: 10s
nodes:
  program:
    type: uart
    exec: { command: [./threads, "{device}"], never: WRONG }
  meter-17: { type: modbus-slave, address: 17, holding: { 0: 1700 } }
  meter-18: { type: modbus-slave, address: 18, holding: { 0: 1800 } }
