summary: A REJECT is so late that it passes for the answer to the next POLL, whose READ is acknowledged unseen
network: tieline
duration: 5s
script:
  # The restart makes the host poll just before the radar's next sample.
  - { at: 3800ms, fault: power-off, node: host, for: 3ms }
  - { at: 3900ms, fault: delay, from: wallops, by: 400ms }
