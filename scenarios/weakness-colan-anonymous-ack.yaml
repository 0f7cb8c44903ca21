summary: Node 3's packet is lost, and it takes the ACK of node 1's for its own
network: colan
duration: 1s
nodes:
  node-1: { type: node, address: 1 }
  node-2: { type: node, address: 2 }
  node-3: { type: node, address: 3 }
script:
  - { at: 0s, fault: drop, medium: bus, from: node-3 }
  - { at: 0s, node: node-1, do: mail, args: { to: 2, text: Oven at 180 C } }
  - { at: 0s, node: node-3, do: mail, args: { to: 2, text: Pump 2 is dry } }
