network: rs485
duration: 3s
media:
  bus: { bitRate: 9600, format: 8E1 }
nodes:
  master: { type: modbus-master }
  uno: { type: avr, code: { include: sketch.hex }, driverEnable: 2, inputs: { A0: 2.5V } }
script:
  # A campaign also asks this once its faults are over, since it repeats and expects something.
  - {
      at: 100ms,
      every: 1s,
      node: master,
      do: read,
      args: { slave: 17, table: input, address: 0 },
      expect: { ok: true },
    }

  # The LED, and a register that is not there.
  - { at: 200ms, node: master, do: write, args: { slave: 17, address: 0, values: [1] }, expect: { ok: true } }
  - { at: 300ms, node: uno, do: get, args: { pin: 13 }, expect: { value: { level: high } } }
  - { at: 400ms, node: master, do: read, args: { slave: 17, address: 2 }, expect: { error: exception 2 } }

  # With a full scale of 200, 4 V reads as 160.
  - { at: 500ms, node: master, do: write, args: { slave: 17, address: 1, values: [200] }, expect: { ok: true } }
  - { at: 600ms, node: uno, do: set, args: { pin: A0, to: 4V } }
  - { at: 700ms, node: master, do: read, args: { slave: 17, table: input, count: 2 }, expect: { value: [819, 160] } }

  # After a power cut the LED is off, and the EEPROM still has the full scale.
  - { at: 1500ms, fault: power-off, node: uno, for: 200ms }
  - { at: 2500ms, node: master, do: read, args: { slave: 17, count: 2 }, expect: { value: [0, 200] } }
