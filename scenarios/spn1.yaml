summary: An MCL program scans five angles, and saves a time-of-flight spectrum at each
network: spn1
media:
  sm1300-line: { bitErrorRate: 2e-5 }
script:
  - { at: 6s, every: 1min, node: sm1300, do: send, args: { line: 'PRINT "COUNTS SO FAR: "; TOTAL(1)' } }
  - { at: 18s, every: 5min, node: mca, do: mcl, args: { line: WRMCL, answers: [SCAN] } }
  - { at: 30s, every: 2min, node: crate, do: mcl, args: { line: "AXIS 3, 9000 * RND, 3" } }
