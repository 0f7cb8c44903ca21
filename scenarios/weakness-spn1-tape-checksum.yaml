summary: Two flips cancel in a tape block's sum, and a wrong program is loaded
network: spn1
duration: 1s
nodes:
  mca: { type: mca }
  sm1300: { type: sm1300, files: { P.BIN: { hex: "00 01" } } }
script:
  - { at: 0s, node: mca, do: mcl, args: { line: 'LOAD "P"' } }
  - { at: 110ms, fault: flip, medium: sm1300-line, from: sm1300, bits: [32, 40] }
