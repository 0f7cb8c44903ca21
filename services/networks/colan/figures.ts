import type { JsonObject } from "../../../shared/kernel/json.ts";
import { SECOND } from "../../../shared/kernel/time.ts";
import type { TraceEvent } from "../../../shared/kernel/trace.ts";
import type { Figure } from "../../../shared/network/definition.ts";
import { BUS } from "./options.ts";

const mail = (args: JsonObject, timing: JsonObject = {}) => ({ at: "0s", ...timing, node: "node-1", do: "mail", args });

const busFrames = (trace: readonly TraceEvent[]) =>
  trace.flatMap((event) => (event.type === "frame" && event.medium === BUS ? [event] : []));

const timeOf = (trace: readonly TraceEvent[], what: string) =>
  trace.find((event) => event.type === "note" && event.what === what)?.t ?? Number.NaN;

function nodesUpTo(highest: number, first: JsonObject = {}): JsonObject {
  const addresses = Array.from({ length: highest }, (_, index) => index + 1);
  return Object.fromEntries(
    addresses.map((address) => [`node-${address}`, { type: "node", address, ...(address === 1 && first) }]),
  );
}

function nodesListed(count: number, switchBits: number): Figure {
  return {
    what: `Nodes that answer a network status with the ${switchBits}-bit switch`,
    unit: "nodes",
    source: String(count),
    agrees: [count, count],
    basis: "constant",
    scenario: {
      network: "colan",
      options: { switchBits },
      nodes: nodesUpTo(count),
      script: [{ at: "0s", node: "node-1", do: "status" }],
    },
    measure: (trace) =>
      trace.flatMap((event) => (event.type === "result" && Array.isArray(event.value) ? event.value : [])).length,
  };
}

export const figures: readonly Figure[] = [
  {
    what: "Time on the bus of an 8 KB message",
    unit: "s",
    source: "9.4 (11-bit characters at 9,600 baud)",
    agrees: [9.35, 9.45],
    basis: "arithmetic",
    scenario: {
      network: "colan",
      nodes: nodesUpTo(2, { files: { "long.txt": "x".repeat(8192) } }),
      script: [mail({ to: 2, file: "long.txt" })],
    },
    measure: (trace) => Math.max(...busFrames(trace).map(({ t, start }) => t - start)) / SECOND,
  },
  {
    what: "Tries to reach an absent node",
    unit: "tries",
    source: "3",
    agrees: [3, 3],
    basis: "constant",
    scenario: { network: "colan", script: [mail({ to: 9, text: "Anyone there?" })] },
    measure: (trace) => busFrames(trace).length,
  },
  {
    what: "Printing speed",
    unit: "characters/s",
    source: "100",
    agrees: [99.8, 100.2],
    basis: "constant",
    scenario: { network: "colan", script: [mail({ to: 2, text: "x".repeat(700), also: "printer" })] },
    measure: (trace, metrics) =>
      ((metrics.printedCharacters ?? 0) * SECOND) / (timeOf(trace, "print-finished") - timeOf(trace, "print-started")),
  },
  {
    what: "Mail that a mailbox takes, in packets of 512 bytes",
    unit: "KB",
    source: "12",
    agrees: [12, 12],
    basis: "constant",
    // A stored packet has seven characters besides its text.
    scenario: { network: "colan", script: [mail({ to: 2, text: "x".repeat(505) }, { every: "2s", times: 30 })] },
    measure: (_, metrics) => (metrics.mailAcknowledged ?? 0) / 2,
  },
  nodesListed(63, 6),
  nodesListed(255, 8),
];
