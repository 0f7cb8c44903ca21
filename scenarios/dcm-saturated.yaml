summary: A master reads one port on each of ten slaves, back to back, polling for each reply at once
network: dcm
duration: 3s
options: { pollInterval: 0s }
media:
  bus: { bitRate: 375000 }
nodes:
  master: { type: master }
  slave-1: { type: slave, address: 1 }
  slave-2: { type: slave, address: 2 }
  slave-3: { type: slave, address: 3 }
  slave-4: { type: slave, address: 4 }
  slave-5: { type: slave, address: 5 }
  slave-6: { type: slave, address: 6 }
  slave-7: { type: slave, address: 7 }
  slave-8: { type: slave, address: 8 }
  slave-9: { type: slave, address: 9 }
  slave-10: { type: slave, address: 10 }
script:
  - { at: 0s, node: master, do: scan, args: { slaves: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10], port: 0xC1 } }
