network: rs485
duration: 10s
nodes:
  program:
    type: uart
    exec: { command: [./slave, "{device}"] }
  master: { type: modbus-master }
script:
  - { at: 100ms, every: 1s, node: master, do: read, args: { slave: 17, count: 2 } }
