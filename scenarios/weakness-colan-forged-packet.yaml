summary: A packet played back from outside is delivered again
network: colan
duration: 2s
nodes:
  node-1: { type: node, address: 1 }
  node-2: { type: node, address: 2 }
script:
  - { at: 0s, node: node-1, do: mail, args: { to: 2, text: Hi } }
  - { at: 1s, fault: inject, medium: bus, marked: 2, bytes: 02 02 5b 30 31 7b 7d 48 69 1a e7 5d }
