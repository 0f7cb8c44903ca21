summary: A working shift, with batteries on all ten benches and their records flowing into the database
network: aesl
script:
  # Two benches run load checks all day. The others take a battery through a full service every four hours.
  - { at: 1s, every: 30min, node: master, do: start, args: { station: 1, specification: quick-check } }
  - { at: 2s, every: 30min, node: master, do: start, args: { station: 2, specification: quick-check } }
  - { at: 3s, every: 4h, node: master, do: start, args: { station: 3, specification: nicd-24 } }
  - { at: 4s, every: 4h, node: master, do: start, args: { station: 4, specification: nicd-11 } }
  - { at: 5s, every: 4h, node: master, do: start, args: { station: 5, specification: nicd-24 } }
  - { at: 6s, every: 4h, node: master, do: start, args: { station: 6, specification: nicd-11 } }
  - { at: 7s, every: 4h, node: master, do: start, args: { station: 7, specification: nicd-24 } }
  - { at: 8s, every: 4h, node: master, do: start, args: { station: 8, specification: nicd-11 } }
  - { at: 9s, every: 4h, node: master, do: start, args: { station: 9, specification: nicd-24 } }
  - { at: 10s, every: 4h, node: master, do: start, args: { station: 10, specification: nicd-11 } }
  - { at: 12s, every: 1min, node: master, do: status, args: { station: 3 } }
  - { at: 40s, every: 5min, node: master, do: status, args: { station: 8 } }
  - { at: 2min, every: 30min, node: master, do: list, args: { station: 1 } }
  # The system manager clears the bubble memories of what the database has.
  - { at: 152s, every: 1h, node: master, do: purge, args: { station: 1 } }
  - { at: 154s, every: 1h, node: master, do: purge, args: { station: 2 } }
  - { at: 156s, every: 1h, node: master, do: purge, args: { station: 3 } }
  - { at: 158s, every: 1h, node: master, do: purge, args: { station: 4 } }
  - { at: 160s, every: 1h, node: master, do: purge, args: { station: 5 } }
  - { at: 162s, every: 1h, node: master, do: purge, args: { station: 6 } }
  - { at: 164s, every: 1h, node: master, do: purge, args: { station: 7 } }
  - { at: 166s, every: 1h, node: master, do: purge, args: { station: 8 } }
  - { at: 168s, every: 1h, node: master, do: purge, args: { station: 9 } }
  - { at: 170s, every: 1h, node: master, do: purge, args: { station: 10 } }
