summary: Thirty aircraft and the 737, on a telephone line with the expected error rate
network: tieline
media:
  line: { bitErrorRate: 1e-5 }
script:
  - { at: 10s, node: host, do: instruct, args: { instruction: heading, value: 90 } }
  - { at: 30s, every: 5min, node: host, do: diagnose, args: { text: LANGLEY TO WALLOPS } }
