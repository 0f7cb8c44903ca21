# Meter 18 is polled and is not there, so the poller is still listening when a late reply from meter 17 comes.
network: rs485
duration: 10s
nodes:
  program:
    type: uart
    exec: { command: [./poller, "{device}", "17", "18"], never: WRONG }
  meter-17: { type: modbus-slave, address: 17, holding: { 0: 1700 } }
