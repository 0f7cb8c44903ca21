summary: The Flag1 and Flag2 handshakes between the two crates, as MCL programs taken from files
network: spn1
duration: 15s
nodes:
  mca: { program: { include: spn1/leader.mcl }, autorun: false }
  crate: { program: { include: spn1/follower.mcl } }
script:
  - at: 1s
    node: mca
    do: mcl
    args: { line: RUN }
    expect: { value: { output: "1 SQUARED IS 1\n2 SQUARED IS 4\n3 SQUARED IS 9" } }
