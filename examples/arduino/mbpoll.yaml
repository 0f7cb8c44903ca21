summary: The real mbpoll reads the template's sketch
network: rs485
duration: 2s
media:
  bus: { bitRate: 9600, format: 8E1 }
nodes:
  plc:
    type: uart
    exec:
      command: [mbpoll, -m, rtu, -b, "9600", -a, "17", -t, "3", "-0", -r, "0", -c, "2", "{device}"]
      prints: '^\[0\]:\s+512$'
  uno: { type: avr, code: { include: ../../templates/arduino/sketch.hex }, driverEnable: 2, inputs: { A0: 2.5V } }
