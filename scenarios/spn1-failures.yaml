summary: A missing file, a disk error, a full disk and a power cut, with the messages that each gives
network: spn1
duration: 1min
nodes:
  mca: {}
  sm1300: { diskBytes: 2048 }
script:
  - { at: 0s, node: mca, do: mcl, args: { line: "LINE 1: ACQ 1, 2, 1: WAIT EVENT 1" } }
  - { at: 3s, node: mca, do: mcl, args: { line: RDMCL, answers: [ABSENT] }, expect: { error: FILE NOT FOUND } }
  - { at: 10s, node: mca, do: mcl, args: { line: WRSPEC, answers: [FIRST] }, expect: { error: DISK ERROR } }
  - { at: 10.6s, fault: disk-error, node: sm1300, for: 2s }
  - { at: 20s, node: mca, do: mcl, args: { line: WRSPEC, answers: [FIRST] }, expect: { error: LINK FAILED } }
  - { at: 20.6s, fault: power-off, node: sm1300, for: 5s }
  - { at: 30s, node: mca, do: mcl, args: { line: WRSPEC, answers: [FIRST] }, expect: { ok: true } }
  - { at: 40s, node: mca, do: mcl, args: { line: WRSPEC, answers: [SECOND] }, expect: { error: DISK FULL } }
  - { at: 50s, node: sm1300, do: directory, expect: { value: [{ name: FIRST.SPC }, { name: FIRST.Spe }] } }
