summary: A task arrives while the parameter crate is at work, and the WRREC of its result wipes Flag1 unread
network: spn1
duration: 3s
nodes:
  mca: { type: mca }
  crate: { type: crate }
script:
  - { at: 0s, node: crate, do: mcl, args: { line: "RDREC R, 2: WAIT 2: R(4) = 1: WRREC R" } }
  - { at: 1s, node: mca, do: mcl, args: { line: "R(3) = 1: WRREC R: SENDB" } }
