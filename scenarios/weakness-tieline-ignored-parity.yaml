summary: Two flips in one character get past a terminal that ignores the message parity
network: tieline
duration: 2s
nodes:
  host: { type: host }
  wallops: { type: wallops, messageParity: ignored }
script:
  - { at: 300ms, fault: flip, from: host, bits: [200, 201] }
