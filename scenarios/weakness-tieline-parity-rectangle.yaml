summary: Four flips in a rectangle pass both parity checks, and a damaged block is delivered
network: tieline
duration: 2s
script:
  - { at: 300ms, fault: flip, from: host, bits: [200, 201, 208, 209] }
