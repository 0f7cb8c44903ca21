summary: One lost ACK, and the same mail is in the box twice
network: colan
duration: 1s
nodes:
  node-1: { type: node, address: 1 }
  node-2: { type: node, address: 2 }
script:
  - { at: 0s, fault: drop, medium: bus, from: node-2 }
  - { at: 0s, node: node-1, do: mail, args: { to: 2, text: Open the valve } }
