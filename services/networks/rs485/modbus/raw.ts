/**
 * A bare bus, on which each transmission is a frame and nothing is judged. Scenarios have always been free to put the
 * Modbus RTU nodes on it, to set RTU's option and to bound Modbus's metrics, which stay at nothing. So it keeps those.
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
