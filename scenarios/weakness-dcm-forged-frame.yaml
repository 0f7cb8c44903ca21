summary: An acknowledgement is lost, a forged SNRM resets the slave's count, and the repeated order runs again
network: dcm
duration: 1s
media:
  # A frame is injected at the start of the cable, so the cut hides it from the master.
  bus: { positions: { slave-5: 0, master: 20 } }
nodes:
  master: { type: master }
  slave-5: { type: slave, address: 5 }
script:
  - { at: 100ms, node: master, do: order, args: { node: 5, command: 0FH } }
  - { at: 101500us, fault: cut, after: slave-5, for: 5ms }
  - { at: 103ms, fault: inject, bytes: 05 93 ed d7 }
