network: rs485
duration: 20s
media:
  bus: { bitRate: 9600, format: 8E1 }
nodes:
  plc:
    type: uart
    exec: { command: [./mended, "{device}"], never: WRONG }
  meter: { type: modbus-slave, address: 17, holding: { 0: 100, 1: 101 } }
