network: rs485
duration: 10s
nodes:
  program:
    type: uart
    exec: { command: [/usr/bin/python3, logger.py, "{device}"], never: WRONG }
  meter: { type: modbus-slave, address: 17, holding: { 768: 230 } }
