summary: Lost answers, noise, a cut and a power failure at each end, and the sign-on after each
network: tieline
duration: 3min
nodes:
  host: { type: host, aircraft: 40 }
  wallops: { type: wallops }
script:
  - { at: 8.6s, fault: drop, from: wallops }
  - { at: 12.2s, fault: flip, from: host, bits: [200] }
  - { at: 20s, fault: noise, bitErrorRate: 5e-4, burstLength: 8, for: 20s }
  - { at: 50.7s, fault: cut, for: 9s }
  - { at: 80.8s, fault: power-off, node: wallops, for: 2s }
  - { at: 100.9s, fault: power-off, node: host, for: 10s }
  - { at: 130s, fault: jam, for: 3s }
  - { at: 140s, fault: drift, node: wallops, ppm: 20000, for: 20s }
  - { at: 170s, node: host, do: diagnose, args: { text: STILL THERE }, expect: { value: { intact: true } } }
bounds:
  signOns: { min: 4 }
  fatalErrors: { max: 0 }
