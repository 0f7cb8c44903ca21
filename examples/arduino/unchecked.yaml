summary: A sketch does not check the CRC of a request, which works until one is damaged
network: rs485
duration: 3s
media:
  bus: { bitRate: 9600, format: 8E1 }
nodes:
  master: { type: modbus-master }
  uno: { type: avr, code: { include: unchecked.hex }, driverEnable: 2, inputs: { A0: 2.5V } }
script:
  - {
      at: 100ms,
      every: 1s,
      node: master,
      do: read,
      args: { slave: 17, table: input, address: 0 },
      expect: { value: [512] },
    }
