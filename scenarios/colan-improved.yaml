summary: The improved variant sends two files at once in numbered packets, through noise and a lost ACK
network: colan
options: { variant: improved }
media:
  bus: { bitErrorRate: 1e-5 }
nodes:
  node-1: { type: node, address: 1, files: { log.txt: { include: colan/log.txt } } }
  node-2: { type: node, address: 2, files: { log.txt: { include: colan/log.txt } } }
  node-3: { type: node, address: 3 }
  node-4: { type: node, address: 4 }
script:
  - { at: 1s, every: 20s, node: node-1, do: mail, args: { to: 4, file: log.txt } }
  - { at: 1s, every: 20s, node: node-2, do: mail, args: { to: 4, file: log.txt, also: printer } }
  - { at: 5s, every: 20s, fault: drop, medium: bus, from: node-3 }
  - { at: 5s, every: 20s, node: node-1, do: mail, args: { to: 3, text: Just the once } }
  - { at: 7s, every: 20s, node: node-3, do: directory }
  - { at: 8s, every: 20s, node: node-3, do: discard, args: { number: 1 } }
  - { at: 18s, every: 20s, node: node-4, do: purge }
  - { at: 30s, every: 5min, node: node-3, do: status }
