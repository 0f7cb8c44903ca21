summary: Eight flips turn a frame for slave 9 into a sound one for slave 5, which answers
network: dcm
duration: 1s
nodes:
  master: { type: master }
  slave-5: { type: slave, address: 5 }
script:
  - { at: 0s, fault: flip, from: master, bits: [2, 3, 21, 23, 24, 27, 29, 31] }
  - { at: 100ms, node: master, do: order, args: { node: 9, command: 0FH } }
