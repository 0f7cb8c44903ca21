summary: The guide's sample application, in which a console and a joystick drive a stepper motor and a display
network: dcm
media:
  bus: { bitErrorRate: 1e-5 }
script:
  - { at: 2s, every: 1min, node: joystick, do: move, args: { position: 100 } }
  - { at: 5s, every: 1min, node: joystick, do: move, args: { position: -60 } }
  - { at: 8s, every: 1min, node: master, do: display, args: { text: HELLO FROM THE CONSOLE } }
  - { at: 10s, every: 1min, node: master, do: speed, args: { value: 20 } }
  - { at: 12s, every: 1min, node: master, do: display }
  - { at: 14s, every: 1min, node: master, do: speed }
  - { at: 16s, every: 5min, node: master, do: stop }
  - { at: 19s, every: 5min, node: master, do: start }
  - { at: 30s, every: 1min, node: joystick, do: move, args: { position: 127 } }
  - { at: 40s, every: 1min, node: master, do: order, args: { node: 3, command: 0x03, data: "0000000000000000" } }
  - { at: 45s, every: 1min, node: joystick, do: move, args: { position: 0 } }
  - { at: 52s, every: 1min, node: joystick, do: move, args: { position: -15 } }
