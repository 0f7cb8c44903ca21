summary: The answer to a station's request for the time waits behind jobs that are failing, and its clock is set late
network: aesl
duration: 6s
nodes:
  master: { type: master, stations: [1] }
  station-1: { type: station, address: 1 }
  station-2: { type: station, address: 2 }
script:
  - { at: 0s, node: station-2, do: hang, args: { for: 5s } }
  - { at: 0s, every: 1ms, times: 14, node: master, do: status, args: { station: 2 } }
