summary: The host with the switches for DtCyber's rje-station, which connects to TCP port 6671 in Wallops's place
network: tieline
x-dialect: &dialect
  site: 0x7A
  escape: 0x3E
  pollReply: rje-station
  characterSet: bcd
  messageParity: ignored
nodes:
  host:
    <<: *dialect
    type: host
    # It cannot carry binary data, so each sweep sends it one line of text.
    binary: false
    # Time for a real program to answer, with a screenful.
    responseTimeout: 500ms
    longestRead: 1040
  wallops:
    <<: *dialect
    type: wallops
    tcp: { listen: 6671 }
