summary: The prototype of the report, with eleven stations listed and only the engineering bench present
network: aesl
duration: 3min
nodes:
  master: { type: master, stations: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 27] }
  station-27: { type: station, address: 27 }
script:
  - { at: 10s, node: master, do: start, args: { station: 27, specification: quick-check }, expect: { ok: true } }
  - { at: 20s, node: master, do: status, args: { station: 27 }, expect: { value: { state: discharge } } }
  - { at: 170s, node: master, do: purge, args: { station: 27 }, expect: { value: { purged: 3 } } }
bounds:
  pollsPerMinute: { min: 80.75, max: 89.25 }
  recordsStored: { min: 3 }
