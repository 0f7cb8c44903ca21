summary: The report's stress test, in which three jobs at once upload the prototype's status block
network: aesl
duration: 1min
nodes:
  master: { type: master, stations: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 27] }
  station-27: { type: station, address: 27 }
script:
  - { at: 10s, every: 5s, times: 10, node: master, do: status, args: { station: 27 }, expect: { within: 2s } }
  - { at: 10s, every: 5s, times: 10, node: master, do: status, args: { station: 27 }, expect: { within: 2s } }
  - { at: 10s, every: 5s, times: 10, node: master, do: status, args: { station: 27 }, expect: { within: 2s } }
bounds:
  failedJobs: { max: 0 }
