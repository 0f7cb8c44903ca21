summary: A sketch turns its driver off at UDRE and not at TXC, which cuts off the end of its reply
network: rs485
duration: 1s
media:
  bus: { bitRate: 9600, format: 8E1 }
nodes:
  master: { type: modbus-master, retries: 0 }
  uno: { type: avr, code: { include: udre.hex }, driverEnable: 2, inputs: { A0: 2.5V } }
script:
  - { at: 10ms, node: master, do: read, args: { slave: 17, table: input, address: 0 } }
