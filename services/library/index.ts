/** The package's public interface. Whatever is here is kept working; docs/library.md explains it. */

import type { Summary } from "../../shared/engine/summary.ts";
import { choice, decimal, duration, flag, hexBytes, integer, text } from "../../shared/fields/fields.ts";
import type { JsonObject } from "../../shared/kernel/json.ts";
import type { Network } from "../../shared/network/definition.ts";
import { runToEnd } from "../../shared/record/run-to-end.ts";
import { resolveScenario } from "../../shared/scenario/resolve.ts";
import type { Scenario as Resolved } from "../../shared/scenario/scenario.ts";
import { allowingPrograms, loadScenario as load } from "../loader/scenarios.ts";
import { NETWORKS } from "../networks/index.ts";
import { rs485Under } from "../networks/rs485/network.ts";
import { isProtocol, type Protocol } from "../networks/rs485/protocol.ts";

export { assign, setup } from "xstate";
export { z } from "zod";
export { printedLine } from "../../shared/engine/printed-line.ts";
export type { Summary } from "../../shared/engine/summary.ts";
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
export * from "./faults.ts";
export { type Duration, Simulation, type SimulationOptions } from "./simulation.ts";

/** A scenario that has been checked. Of its fields, only `name`, `seed` and `durationNs` are public. */
export type Scenario = Resolved;

/** The kinds of value for a node's settings and a command's arguments, within `z.object`. */
export const fields = { choice, decimal, duration, flag, hexBytes, integer, text };

/** From a file, or by a shipped scenario's name. This runs any module that the scenario names. */
export function loadScenario(fileOrName: string): Promise<Scenario> {
  return load(fileOrName);
}

/** From what a scenario file would hold. `own` is your network or your protocol, if the scenario is for that. */
export function buildScenario(written: JsonObject, own?: Network | Protocol): Scenario {
  const network = isProtocol(own) ? rs485Under(own, [own]) : own;
  const networks = network ? [network, ...NETWORKS] : NETWORKS;
  return allowingPrograms(resolveScenario({ network: network?.name, ...written }, networks));
}

/** Runs a scenario to its end, as `multidrop run` does. */
export function runScenario(scenario: Scenario, options: { readonly out?: string } = {}): Promise<Summary> {
  return runToEnd(scenario, { out: options.out });
}
