import type { Summary } from "../../shared/engine/summary.ts";
import type { JsonObject } from "../../shared/kernel/json.ts";
import type { CommandSpecs } from "../../shared/kernel/node.ts";
import type { Network } from "../../shared/network/definition.ts";
import { runToEnd } from "../../shared/record/run-to-end.ts";
import { resolveScenario } from "../../shared/scenario/resolve.ts";
import type { Scenario as Resolved } from "../../shared/scenario/scenario.ts";
import { allowingPrograms } from "../loader/programs.ts";
import { loadScenario as load } from "../loader/scenarios.ts";
import { NETWORKS } from "../networks/index.ts";
import { rs485Under } from "../networks/rs485/network.ts";
import { isProtocol, type Protocol } from "../networks/rs485/protocol.ts";
import type { CommandsOf } from "./commands.ts";

declare const COMMANDS: unique symbol;

/** A scenario that has been checked. Of its fields, only `name`, `seed` and `durationNs` are public. */
export interface Scenario<Commands extends CommandSpecs = CommandSpecs> extends Resolved {
  /** Only the compiler sees this. */
  readonly [COMMANDS]?: Commands;
}

/**
 * From a file, or by a shipped scenario's name. This runs any module that the scenario names. The compiler cannot read a
 * file, so name its network to have commands checked: `loadScenario<"rs485">(file)` or `loadScenario<typeof mine>(file)`.
 */
export function loadScenario<Of extends string | Network | Protocol = string>(
  fileOrName: string,
): Promise<Scenario<CommandsOf<Of>>> {
  return load(fileOrName);
}

/** From what a scenario file would hold. `own` is your network or your protocol, if the scenario is for that. */
export function buildScenario<Name extends string = string>(
  written: JsonObject & { readonly network?: Name },
): Scenario<CommandsOf<Name>>;
export function buildScenario<Own extends Network | Protocol>(written: JsonObject, own: Own): Scenario<CommandsOf<Own>>;
export function buildScenario(written: JsonObject, own?: Network | Protocol): Scenario;
export function buildScenario(written: JsonObject, own?: Network | Protocol): Scenario {
  const network = isProtocol(own) ? rs485Under(own, [own]) : own;
  const networks = network ? [network, ...NETWORKS] : NETWORKS;
  return allowingPrograms(resolveScenario({ network: network?.name, ...written }, networks));
}

/** Runs a scenario to its end, as `multidrop run` does. Its real programs have ended by then, even if it throws. */
export function runScenario(scenario: Scenario, options: { readonly out?: string } = {}): Promise<Summary> {
  return runToEnd(scenario, { out: options.out });
}
