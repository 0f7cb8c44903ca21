summary: A task of your own on a BITBUS slave
module: counter.mjs
network: dcm
duration: 10s
nodes:
  master: { type: master }
  board: { type: counter, address: 5 }
script:
  - { at: 1s, node: master, do: order, args: { node: 5, task: 1, command: 0 }, expect: { value: { data: 00 01 } } }
  - { at: 2s, every: 1s, node: master, do: order, args: { node: 5, task: 1, command: 0 } }
