summary: Four PCs exchange mail, collide, share a printer and work one another's ports
network: colan
nodes:
  node-1: { type: node, address: 1 }
  node-2:
    type: node
    address: 2
    files:
      minutes.txt: |
        LAB MEETING
        1. The printer is on node 4.
        2. Lower addresses win collisions.
        3. Purge your mailbox: it holds 12 KB.

  node-3: { type: node, address: 3 }
  node-4: { type: node, address: 4 }
script:
  # Texts of one length reach both NIUs at one instant. Both read back "03" and stop; node 1 backs off less.
  - { at: 2s, every: 15s, node: node-1, do: mail, args: { to: 4, text: "Lunch at noon?" } }
  - { at: 2s, every: 15s, node: node-2, do: mail, args: { to: 4, text: "Is it raining?" } }
  # The bits of "3" cover those of "1", so node 1 stops and node 3 never knows.
  - { at: 6s, every: 30s, node: node-1, do: mail, args: { to: 2, text: "Oven at 180 C" } }
  - { at: 6s, every: 30s, node: node-3, do: mail, args: { to: 2, text: "Pump 2 is dry" } }
  - { at: 9s, every: 1min, node: node-2, do: mail, args: { to: 4, file: minutes.txt, also: printer } }
  - { at: 9.1s, every: 1min, node: node-3, do: mail, args: { to: 4, text: "Seen by node 3.\n\n", also: printer } }
  - { at: 12s, every: 20s, node: node-4, do: remote, args: { to: 3, task: invert-port, parameters: 00 0F } }
  - { at: 14s, every: 1min, node: node-4, do: mail, args: { to: 0, text: "Coffee is ready", also: pc } }
  - { at: 20s, every: 1min, node: node-4, do: directory }
  - { at: 40s, every: 5min, node: node-1, do: status }
  - { at: 290s, every: 5min, node: node-1, do: purge }
  - { at: 290s, every: 5min, node: node-2, do: purge }
  - { at: 290s, every: 5min, node: node-3, do: purge }
  - { at: 290s, every: 5min, node: node-4, do: purge }
