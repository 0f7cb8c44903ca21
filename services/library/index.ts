/** The package's public interface. Whatever is here is kept working; docs/library.md explains it. */

import { choice, decimal, duration, flag, hexBytes, integer, text } from "../../shared/fields/fields.ts";

export { assign, setup } from "xstate";
export { z } from "zod";
export { printedLine } from "../../shared/engine/printed-line.ts";
export type { Summary } from "../../shared/engine/summary.ts";
export { defineFault } from "../../shared/faults/define.ts";
export { toHex } from "../../shared/kernel/bytes.ts";
export { InputError } from "../../shared/kernel/errors.ts";
export type { Timer } from "../../shared/kernel/event-queue.ts";
export type { Json, JsonObject } from "../../shared/kernel/json.ts";
export { defineNode, type NodeEnv, type NodeType, type Reply } from "../../shared/kernel/node.ts";
export type { Port } from "../../shared/kernel/port.ts";
export type { Reception, SendOutcome } from "../../shared/kernel/step.ts";
export { MICROSECOND, MILLISECOND, type Ns, SECOND } from "../../shared/kernel/time.ts";
export type {
  FaultEvent,
  FrameEvent,
  NoteEvent,
  ResultEvent,
  TraceEvent,
  ViolationEvent,
} from "../../shared/kernel/trace.ts";
export { asynchronous, SYNCHRONOUS } from "../../shared/media/framing.ts";
export { sdlc } from "../../shared/media/sdlc-framing.ts";
export { bus, line } from "../../shared/media/spec.ts";
export {
  type Check,
  type CheckContext,
  type DecodedField,
  type DecodedFrame,
  defineNetwork,
  type Exercise,
  type ExerciseContext,
  type Metrics,
  type Network,
  nodesOfType,
  type PlannedNode,
} from "../../shared/network/definition.ts";
export { Distribution } from "../../shared/network/distribution.ts";
export { type Instrument, type Panel, panelsOf, type Widget } from "../../shared/network/instrument.ts";
export { printableLine } from "../../shared/text/printable.ts";
export type { BusContext, BusFrame, FrameRules } from "../networks/rs485/bus-frame.ts";
export { defineProtocol } from "../networks/rs485/define-protocol.ts";
export type { Protocol, ProtocolCheck, ProtocolMetrics } from "../networks/rs485/protocol.ts";
export { decodeRaw } from "../networks/rs485/raw-decode.ts";
export type { CommandArguments, CommandName, CommandsOf } from "./commands.ts";
export { buildScenario, loadScenario, runScenario, type Scenario } from "./scenario.ts";
export { type Duration, Simulation, type SimulationOptions } from "./simulation.ts";
export type * from "./types.ts";

/** The kinds of value for a node's settings and a command's arguments, within `z.object`. */
export const fields = { choice, decimal, duration, flag, hexBytes, integer, text };
