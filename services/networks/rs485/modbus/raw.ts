/**
 * A bare bus, on which each transmission is a frame and nothing is judged. Released scenarios may put the Modbus RTU
 * nodes on it, set RTU's option and set bounds on Modbus's metrics. So it has all of those, though the metrics count
 * nothing.
 */
import { defineProtocol } from "../define-protocol.ts";
import { ROLE_OF_TYPE } from "./exchanges.ts";
import { metrics } from "./metrics.ts";
import { modbusRtu } from "./rtu.ts";

const { line, options, nodeTypes, standardNodes, isWholeFrame, faults, exercise, instrument, checks } = modbusRtu;

export const raw = defineProtocol({
  name: "raw",
  title: "no protocol",
  summary: "A bare two-wire RS-485 bus for real serial programs, on which nothing is decoded or judged.",
  line,
  options,
  nodeTypes,
  standardNodes,
  isWholeFrame,
  faults,
  exercise,
  instrument,
  framing: () => ({ silenceNs: 0, maxBytes: 1, length: (bytes) => bytes.length }),
  checks: checks?.map((check) => ({ ...check, skipped: () => "the protocol is raw" })),
  allowsCollisions: true,
  metrics: { summaries: metrics.summaries, start: (context) => ({ read: metrics.start(context).read }) },
  warnings: (context) =>
    context.nodes.some(({ type }) => ROLE_OF_TYPE[type]) ? (modbusRtu.warnings?.(context) ?? []) : [],
});
