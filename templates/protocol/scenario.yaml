module: protocol.ts
network: sensors
duration: 10s
script:
  - { at: 0s, every: 1s, node: master, do: read, args: { address: 1 }, expect: { value: 19 } }
  - { at: 2400ms, fault: power-off, node: roof, for: 1s }
  - { at: 2500ms, node: master, do: read, args: { address: 2 }, expect: { ok: false } }
  - { at: 4500ms, node: master, do: read, args: { address: 2 }, expect: { value: 7 } }
