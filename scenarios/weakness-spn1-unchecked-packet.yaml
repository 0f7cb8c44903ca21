summary: One flip in the K-1520's answer, and the crate reads a position that the axis is not at
network: spn1
duration: 1s
nodes:
  crate: { type: crate }
  k1520: { type: k1520 }
script:
  - { at: 0s, fault: flip, medium: k1520-link, from: k1520, bits: [24] }
  - { at: 0s, node: crate, do: mcl, args: { line: "POSIT 1, P" } }
