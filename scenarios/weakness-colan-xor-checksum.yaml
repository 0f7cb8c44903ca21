summary: Two flips in one bit column turn 180 C into 090 C, and the checksum agrees
network: colan
duration: 1s
nodes:
  node-1: { type: node, address: 1 }
  node-2: { type: node, address: 2 }
script:
  - { at: 0s, fault: flip, medium: bus, from: node-1, bits: [56, 64] }
  - { at: 0s, node: node-1, do: mail, args: { to: 2, text: 180 C } }
