import { existsSync, readdirSync, statSync } from "node:fs";
import { join, parse } from "node:path";
import { suggest } from "../../shared/fields/problem.ts";
import { InputError } from "../../shared/kernel/errors.ts";
import type { JsonObject } from "../../shared/kernel/json.ts";
import { LONGEST_RUN_NS, type Ns } from "../../shared/kernel/time.ts";
import type { Network } from "../../shared/network/definition.ts";
import { PACKAGE_ROOT } from "../../shared/process/package-root.ts";
import type { RecordReader } from "../../shared/record/reader.ts";
import { readScenarioFile } from "../../shared/scenario/load.ts";
import { parseOverride } from "../../shared/scenario/overrides.ts";
import { resolveScenario } from "../../shared/scenario/resolve.ts";
import { type Scenario, withPlannedEnd } from "../../shared/scenario/scenario.ts";
import { networksNamed } from "../networks/catalog.ts";
import { requireModule } from "./lost-project.ts";

const SHIPPED = join(PACKAGE_ROOT, "scenarios");

export function shippedScenarios(): string[] {
  const files = readdirSync(SHIPPED).filter((file) => file.endsWith(".yaml"));
  return files.map((file) => parse(file).name).sort();
}

/** A file wins over a shipped name, and a shipped name over a folder. */
export function locateScenario(given: string): { file: string; shippedName?: string } {
  const stats = existsSync(given) ? statSync(given) : undefined;
  if (stats && !stats.isDirectory()) return { file: given };
  const shipped = shippedScenarios();
  const shippedName = shipped.find((name) => name === given.toLowerCase());
  if (shippedName) return { file: join(SHIPPED, `${shippedName}.yaml`), shippedName };
  if (stats || /[./\\]/.test(given)) return { file: given };
  throw new InputError(
    `there is no file or shipped scenario named ${JSON.stringify(given)}; ${suggest(given, shipped)}`,
  );
}

/** Loads no more networks than the scenario needs. A user's module may build on any of them. */
async function networksFor(name: unknown, modules: readonly string[]): Promise<Network[]> {
  return modules.length === 0 ? networksNamed(name) : (await import("./user-modules.ts")).networksWith(modules);
}

async function readScenario(given: string, sets: readonly string[], forNs: Ns | undefined): Promise<Scenario> {
  const source = readScenarioFile(locateScenario(given).file, { overrides: sets.map(parseOverride), forNs });
  requireModule(source);
  const scenario = source.resolve(await networksFor(source.network, source.module ? [source.module] : []));
  return scenario.nodes.some(({ exec }) => exec)
    ? (await import("./programs.ts")).allowingPrograms(scenario)
    : scenario;
}

/**
 * Reads a scenario from a file, or by a shipped one's name, with each `PATH=VALUE` set, and with the length that `--for`
 * gives. This runs any module that it names.
 */
export async function loadScenario(given: string, sets: readonly string[] = [], forNs?: Ns): Promise<Scenario> {
  const scenario = await readScenario(given, sets, forNs);
  return forNs === undefined ? scenario : withPlannedEnd(scenario, forNs);
}

/** For a node's process. The wire service chooses the run's length, and checks that the script fits in it. */
export function loadScenarioOfNode(given: string, sets: readonly string[] = []): Promise<Scenario> {
  return readScenario(given, sets, LONGEST_RUN_NS);
}

/** A module that a record or a lab names is loaded only if the user names it too. */
async function trustedNetworks(
  { network, module }: { readonly network?: unknown; readonly module?: unknown },
  modules: readonly string[],
): Promise<Network[]> {
  if (module !== undefined && modules.length === 0) {
    throw new InputError(`this scenario runs the code in ${module}; if you trust it, name that file with --module`);
  }
  return networksFor(network, module === undefined ? [] : modules);
}

export async function loadRecordedScenario(record: RecordReader, modules: readonly string[] = []): Promise<Scenario> {
  const source = record.scenarioSource();
  return source.resolve(await trustedNetworks(source, modules));
}

/** A scenario in its written form, as a lab or a store gives it. */
export async function loadWrittenScenario(written: JsonObject, modules: readonly string[] = []): Promise<Scenario> {
  return resolveScenario(written, await trustedNetworks(written, modules));
}

/** A lab's subjects and pages go by network, so it holds each network once. */
export function requireDistinctNetworks(scenarios: readonly Scenario[]): void {
  for (const scenario of scenarios) {
    const first = scenarios.find(({ network }) => network.name === scenario.network.name);
    if (first === scenario) continue;
    const both = `${first?.name} and ${scenario.name} are both ${scenario.network.name} scenarios`;
    throw new InputError(`${both}; a lab runs each network once`);
  }
}
