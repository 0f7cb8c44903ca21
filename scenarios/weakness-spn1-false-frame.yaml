summary: A block is lost, and the analyser believes an acknowledgement that the crate never sent
network: spn1
duration: 3s
nodes:
  mca: { type: mca, program: "10 INCRT" }
  crate: { type: crate }
script:
  - { at: 1s, fault: power-off, node: crate }
  - { at: 1s, node: mca, do: mcl, args: { line: SENDB } }
  - { at: 1400ms, fault: inject, medium: crate-line, to: mca, bytes: 01 77 00 00 b0 1a }
