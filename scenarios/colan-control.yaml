summary: One PC starts three NIUs together with one synchronising broadcast, while two other nodes exchange mail
network: colan
duration: 20s
nodes:
  scheduler:
    type: node
    address: 1
    files:
      start.bat: |
        REM Each controller opens its valve on the signal, waits, and shuts it.
        remote 10 write-port 0001 synchronised
        remote 10 wait 64 queued
        remote 10 write-port 0000 queued
        remote 11 write-port 0001 synchronised
        remote 11 wait C8 queued
        remote 11 write-port 0000 queued
        remote 12 write-port 0001 synchronised
        remote 12 wait 012C queued
        remote 12 write-port 0000 queued
        remote 0 synchronise
  office-a: { type: node, address: 2 }
  office-b: { type: node, address: 3 }
  valve-1: { type: node, address: 10 }
  valve-2: { type: node, address: 11 }
  valve-3: { type: node, address: 12 }
script:
  - { at: 1s, node: scheduler, do: run, args: { file: start.bat }, expect: { value: { commands: 10 } } }
  - {
      at: 0.9s,
      every: 400ms,
      times: 20,
      node: office-a,
      do: mail,
      args: { to: 3, text: "Any news?" },
      expect: { ok: true },
    }
  - {
      at: 1s,
      every: 400ms,
      times: 20,
      node: office-b,
      do: mail,
      args: { to: 2, text: "Not yet." },
      expect: { ok: true },
    }
  - { at: 3s, node: valve-3, do: local, args: { task: read-port, parameters: "00" }, expect: { value: "01" } }
  - { at: 10s, node: scheduler, do: remote, args: { to: 12, task: read-port, parameters: "00" } }
  - { at: 11s, node: scheduler, do: read, args: { number: 1 }, expect: { value: { from: 12, text: "task 0A: 00" } } }
