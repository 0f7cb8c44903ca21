summary: Two slaves have one address, and once they are out of step, one answers the other
network: dcm
duration: 1s
nodes:
  master: { type: master }
  left: { type: slave, address: 5 }
  right: { type: slave, address: 5 }
script:
  - { at: 0s, fault: drop, from: right, count: 4 }
  - { at: 0s, node: master, do: order, args: { node: 5, command: 0FH } }
