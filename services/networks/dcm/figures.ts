import { NODE, RAC } from "../../../shared/bitbus/message.ts";
import type { Figure } from "../../../shared/network/definition.ts";

const addresses = Array.from({ length: NODE.lastSlave }, (_, index) => index + 1);

export const figures: readonly Figure[] = [
  {
    what: "Slaves that answer one master",
    unit: "slaves",
    source: "250",
    agrees: [250, 250],
    basis: "constant",
    scenario: {
      network: "dcm",
      duration: "2s",
      nodes: {
        master: {},
        ...Object.fromEntries(addresses.map((address) => [`slave-${address}`, { type: "slave", address }])),
      },
      script: addresses.map((node) => ({
        at: "0s",
        node: "master",
        do: "order",
        args: { node, command: RAC.NODE_INFO },
      })),
    },
    measure: (_, metrics) => metrics.orders ?? 0,
  },
];
