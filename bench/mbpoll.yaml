network: rs485
duration: 1h
media:
  bus: { bitRate: 9600, format: 8E1 }
nodes:
  plc:
    type: uart
    exec:
      command: [mbpoll, -m, rtu, -b, 9600, -P, even, -a, 17, "-0", -r, 0, -c, 2, "{device}"]
  meter: { type: modbus-slave, address: 17, holding: { 0: 100, 1: 101 } }
