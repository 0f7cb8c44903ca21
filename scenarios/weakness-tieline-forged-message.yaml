summary: A block is lost, and the host believes an ACKNOWLEDGE that Wallops never sent
network: tieline
duration: 2s
script:
  - { at: 300ms, fault: drop, from: host }
  - { at: 1100ms, fault: inject, to: host, bytes: 16 16 16 16 01 70 f1 86 83 7a }
