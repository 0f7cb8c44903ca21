summary: The line fails just before ACK+CLR, so a save that succeeded is reported as failed
network: spn1
duration: 15s
nodes:
  mca: { type: mca }
  sm1300: { type: sm1300 }
script:
  - { at: 0s, node: mca, do: mcl, args: { line: 'WRSPEC 1, "A"' } }
  - { at: 1337ms, fault: cut, medium: sm1300-line }
