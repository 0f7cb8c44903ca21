summary: Two nodes keep the bus busy, and a higher address never finishes its back-off
network: colan
duration: 2s
nodes:
  node-1: { type: node, address: 1 }
  node-3: { type: node, address: 3 }
  node-4: { type: node, address: 4 }
script:
  - { at: 0s, node: node-1, do: status }
  - { at: 0s, node: node-3, do: status }
  - { at: 200ms, node: node-4, do: mail, args: { to: 1, text: Let me in } }
