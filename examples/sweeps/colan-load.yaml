# Run by ./colan-load, which sets the variant and every entry's interval.
summary: Twelve COLAN nodes each mail 200 bytes at a fixed interval, on a slightly noisy bus
network: colan
duration: 1min
x-text: &text "Load test Load test Load test Load test Load test Load test Load test Load test Load test Load test Load test Load test Load test Load test Load test Load test Load test Load test Load test Load test "
media:
  bus: { bitErrorRate: 1e-5 }
nodes:
  sender-1: { type: node, address: 1 }
  sender-2: { type: node, address: 2 }
  sender-3: { type: node, address: 3 }
  sender-4: { type: node, address: 4 }
  sender-5: { type: node, address: 5 }
  sender-6: { type: node, address: 6 }
  sender-7: { type: node, address: 7 }
  sender-8: { type: node, address: 8 }
  sender-9: { type: node, address: 9 }
  sender-10: { type: node, address: 10 }
  sender-11: { type: node, address: 11 }
  sender-12: { type: node, address: 12 }
  sink-1: { type: node, address: 33 }
  sink-2: { type: node, address: 34 }
  sink-3: { type: node, address: 35 }
  sink-4: { type: node, address: 36 }
  sink-5: { type: node, address: 37 }
  sink-6: { type: node, address: 38 }
  sink-7: { type: node, address: 39 }
  sink-8: { type: node, address: 40 }
  sink-9: { type: node, address: 41 }
  sink-10: { type: node, address: 42 }
  sink-11: { type: node, address: 43 }
  sink-12: { type: node, address: 44 }
script:
  - { at: 130ms, every: 4s, node: sender-1, do: mail, args: { to: 33, text: *text } }
  - { at: 2470ms, every: 4s, node: sender-2, do: mail, args: { to: 34, text: *text } }
  - { at: 910ms, every: 4s, node: sender-3, do: mail, args: { to: 35, text: *text } }
  - { at: 3350ms, every: 4s, node: sender-4, do: mail, args: { to: 36, text: *text } }
  - { at: 1720ms, every: 4s, node: sender-5, do: mail, args: { to: 37, text: *text } }
  - { at: 260ms, every: 4s, node: sender-6, do: mail, args: { to: 38, text: *text } }
  - { at: 2980ms, every: 4s, node: sender-7, do: mail, args: { to: 39, text: *text } }
  - { at: 1490ms, every: 4s, node: sender-8, do: mail, args: { to: 40, text: *text } }
  - { at: 3810ms, every: 4s, node: sender-9, do: mail, args: { to: 41, text: *text } }
  - { at: 640ms, every: 4s, node: sender-10, do: mail, args: { to: 42, text: *text } }
  - { at: 2150ms, every: 4s, node: sender-11, do: mail, args: { to: 43, text: *text } }
  - { at: 1060ms, every: 4s, node: sender-12, do: mail, args: { to: 44, text: *text } }
  # A full mailbox would refuse mail.
  - { at: 1s, every: 4s, node: sink-1, do: purge }
  - { at: 1s, every: 4s, node: sink-2, do: purge }
  - { at: 1s, every: 4s, node: sink-3, do: purge }
  - { at: 1s, every: 4s, node: sink-4, do: purge }
  - { at: 1s, every: 4s, node: sink-5, do: purge }
  - { at: 1s, every: 4s, node: sink-6, do: purge }
  - { at: 1s, every: 4s, node: sink-7, do: purge }
  - { at: 1s, every: 4s, node: sink-8, do: purge }
  - { at: 1s, every: 4s, node: sink-9, do: purge }
  - { at: 1s, every: 4s, node: sink-10, do: purge }
  - { at: 1s, every: 4s, node: sink-11, do: purge }
  - { at: 1s, every: 4s, node: sink-12, do: purge }
