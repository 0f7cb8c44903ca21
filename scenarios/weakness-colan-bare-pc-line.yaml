summary: One flip between a PC and its NIU turns 180 C into 080 C before any checksum is made
network: colan
duration: 1s
nodes:
  node-1: { type: node, address: 1 }
  node-2: { type: node, address: 2 }
script:
  - { at: 0s, fault: flip, medium: node-1-pc, from: node-1, port: pc, bits: [56] }
  - { at: 0s, node: node-1, do: mail, args: { to: 2, text: 180 C } }
