# `multidrop describe dcm` lists the node types, with their settings and commands.
network: dcm
duration: 5s
media:
  bus: { bitErrorRate: 1e-6 }
nodes:
  master: { type: master }
  pump: { type: slave, address: 5 }
script:
  # Write 5A to the pump's port A, and read it back.
  - {
      at: 1s,
      node: master,
      do: order,
      args: { node: 5, command: 0x07, data: c0 5a },
      expect: { value: { data: c0 5a } },
    }
  # With the cable cut, an order ends in error 91.
  - { at: 2s, fault: cut, medium: bus, for: 1s }
  - {
      at: 2500ms,
      node: master,
      do: order,
      args: { node: 5, command: 0x05, data: c0 00 },
      expect: { value: { response: 0x91 } },
    }
  # The pump has kept its output.
  - {
      at: 4s,
      node: master,
      do: order,
      args: { node: 5, command: 0x05, data: c0 00 },
      expect: { value: { data: c0 5a } },
    }
