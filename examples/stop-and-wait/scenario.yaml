summary: A protocol of your own; `multidrop chaos` on this file finds its flaw
module: protocol.mjs
network: stop-and-wait
script:
  - { at: 0s, node: sender, do: send, args: { value: 200 }, expect: { ok: true } }
