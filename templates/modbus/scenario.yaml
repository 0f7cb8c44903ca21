network: rs485
duration: 20s
media:
  bus: { bitRate: 9600, format: 8E1 }
nodes:
  plc:
    type: uart
    exec:
      command: [./poller, "{device}"]
      prints: "^voltage"
      # The meter's voltage stays from 225 to 235 V, so any other reading is the program's mistake.
      never: "^voltage (?!2[23]\\d\\.\\d V)"
      # Only for containers, which build the program for themselves.
      packages: [gcc, libc6-dev, make, libmodbus-dev]
      build: make --always-make
  meter:
    type: modbus-slave
    address: 17
    # Put your own device's register map in the place of this one.
    map: { include: meter.csv }
    numbering: modicon
    order: CDAB
    responseTime: 15ms..40ms
    registers:
      - { name: voltage, value: { noise: { mean: 230, amplitude: 5 } } }
      - { name: energy, persistent: true, value: { ramp: { from: 1520, perSecond: 0.001 } } }
