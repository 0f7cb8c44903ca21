import { byteOf } from "../../../shared/bitbus/checks/stations.ts";
import { HEADER_BYTES } from "../../../shared/bitbus/message.ts";
import type { JsonObject } from "../../../shared/kernel/json.ts";
import { MINUTE, type Ns, SECOND } from "../../../shared/kernel/time.ts";
import type { TraceEvent } from "../../../shared/kernel/trace.ts";
import type { Figure } from "../../../shared/network/definition.ts";
import { BENCHES } from "./master/settings.ts";
import { orderIn } from "./trace.ts";

const PROTOTYPE = 27;
const REPORTS_LIST = [...BENCHES, PROTOTYPE];

/** By then every station that is present is awake. */
const SETTLED_NS = 10 * SECOND;

function lab(listed: number[], present: number[], duration: string, rest: JsonObject = {}): JsonObject {
  const stations = present.map((address) => [`station-${address}`, { type: "station", address }]);
  return {
    network: "aesl",
    duration,
    nodes: { master: { stations: listed }, ...Object.fromEntries(stations) },
    ...rest,
  };
}

const atPrototype = (command: string, args: JsonObject = {}) => ({
  at: `${SETTLED_NS / SECOND}s`,
  node: "master",
  do: command,
  args: { station: PROTOTYPE, ...args },
  expect: { ok: true },
});

function meanWaitNs(trace: readonly TraceEvent[], station: number): Ns {
  const polls = trace.filter((event) => {
    const order = orderIn(event);
    return event.t >= SETTLED_NS && order?.name === "checkRequests" && order.station === station;
  });
  return ((polls.at(-1)?.t ?? 0) - (polls[0]?.t ?? 0)) / (polls.length - 1);
}

const secondsToLastResult = (trace: readonly TraceEvent[]) =>
  ((trace.findLast((event) => event.type === "result")?.t ?? Infinity) - SETTLED_NS) / SECOND;

function headerOverhead(messageLength: number, percent: number): Figure {
  return {
    what: `Header's share of a full ${messageLength}-byte message`,
    unit: "%",
    source: String(percent),
    agrees: [percent - 0.5, percent + 0.5],
    basis: "constant",
    scenario: lab([], [PROTOTYPE], "13s", { options: { messageLength }, script: [atPrototype("status")] }),
    measure(trace) {
      const carrying = trace.filter((event) => event.type === "frame").filter((frame) => byteOf(frame, 1) % 2 === 0);
      return (100 * HEADER_BYTES) / Math.max(...carrying.map((frame) => byteOf(frame, 2)));
    },
  };
}

function fileTransfer(bytes: number): Figure {
  const text = "cells 19\ncapacity 24 Ah\nrest 1 min\n".padEnd(bytes, ";");
  return {
    what: `Transfer of a ${bytes}-byte file`,
    unit: "s",
    source: "2 to 3",
    agrees: [2, 3],
    basis: "calibrated",
    scenario: lab(REPORTS_LIST, [PROTOTYPE], "14s", { script: [atPrototype("download", { text })] }),
    measure: secondsToLastResult,
  };
}

const SLEEPER_COSTS =
  "Each round also polls one absent station, which takes 0.6 s if the reported 85 polls a minute is right";

export const figures: readonly Figure[] = [
  {
    what: "Polls of station 27, alone on the list of eleven",
    unit: "polls/min",
    source: "85",
    agrees: [80.75, 89.25],
    basis: "calibrated",
    scenario: lab(REPORTS_LIST, [PROTOTYPE], "40s"),
    measure: (trace) => MINUTE / meanWaitNs(trace, PROTOTYPE),
  },
  {
    what: "Polls of each station, ten listed and awake",
    unit: "polls/min",
    source: "60",
    agrees: [57, 63],
    basis: "predicted",
    scenario: lab(BENCHES, BENCHES, "40s"),
    measure: (trace) => MINUTE / meanWaitNs(trace, 1),
  },
  {
    what: "Polls of each station, ten awake on the list of eleven",
    unit: "polls/min",
    source: "60",
    agrees: [57, 63],
    basis: "predicted",
    disagreement: { reason: SLEEPER_COSTS, ours: [35.5, 39] },
    scenario: lab(REPORTS_LIST, BENCHES, "40s"),
    measure: (trace) => MINUTE / meanWaitNs(trace, 1),
  },
  {
    what: "Wait for a poll with one of ten stations off",
    unit: "s",
    source: "at most 1",
    agrees: [0, 1],
    basis: "predicted",
    disagreement: { reason: SLEEPER_COSTS, ours: [1.43, 1.58] },
    scenario: lab(BENCHES, BENCHES, "40s", { script: [{ at: "7s", fault: "power-off", node: "station-5" }] }),
    measure: (trace) => meanWaitNs(trace, 1) / SECOND,
  },
  {
    what: "Three status uploads at once",
    unit: "s",
    source: "under 2",
    agrees: [0, 2],
    basis: "predicted",
    scenario: lab(REPORTS_LIST, [PROTOTYPE], "14s", { script: [1, 2, 3].map(() => atPrototype("status")) }),
    measure: secondsToLastResult,
  },
  fileTransfer(250),
  fileTransfer(550),
  headerOverhead(20, 35),
  headerOverhead(54, 13),
  {
    what: "Time requests' share of the orders",
    unit: "%",
    source: "perhaps 1",
    agrees: [1, 3],
    basis: "predicted",
    scenario: lab(BENCHES, BENCHES, "2min"),
    measure: (_, { timeRequests, orders }) => (100 * (timeRequests ?? 0)) / (orders ?? 0),
  },
];
