summary: A slave hears its own answer, takes it for a frame from the master, and answers again
network: dcm
duration: 110ms
nodes:
  master: { type: master }
  slave-5: { type: slave, address: 5 }
script:
  - { at: 0s, fault: echo, node: slave-5 }
  - { at: 100ms, node: master, do: order, args: { node: 5, command: 0FH } }
