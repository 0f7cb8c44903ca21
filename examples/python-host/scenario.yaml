summary: A real program is the host of the master's iSBX 344
network: dcm
nodes:
  master: { type: master, tcp: { listen: 7044 } }
  board: { type: slave, address: 5 }
script:
  # Port B reads the inverse of its pins: 5A.
  - { at: 0s, node: board, do: drive, args: { port: B, levels: 0xA5 } }
