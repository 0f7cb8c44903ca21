import { readdirSync, statSync } from "node:fs";
import { join, parse } from "node:path";
import { InputError } from "../shared/kernel/errors.ts";
import { PACKAGE_ROOT } from "../shared/process/package-root.ts";
import { loadScenarioFile } from "../shared/scenario/load.ts";
import { suggest } from "../shared/scenario/problem.ts";
import type { Scenario } from "../shared/scenario/scenario.ts";
import { NETWORKS } from "./networks.ts";

const SHIPPED = join(PACKAGE_ROOT, "scenarios");

export function shippedScenarios(): string[] {
  const files = readdirSync(SHIPPED).filter((file) => file.endsWith(".yaml"));
  return files.map((file) => parse(file).name).sort();
}

/** A file wins over a shipped name, and a shipped name over a folder. */
export function locateScenario(given: string): { file: string; shippedName?: string } {
  const stats = statSync(given, { throwIfNoEntry: false });
  if (stats && !stats.isDirectory()) return { file: given };
  const shipped = shippedScenarios();
  const shippedName = shipped.find((name) => name === given.toLowerCase());
  if (shippedName) return { file: join(SHIPPED, `${shippedName}.yaml`), shippedName };
  if (stats || /[./\\]/.test(given)) return { file: given };
  throw new InputError(
    `there is no file or shipped scenario named ${JSON.stringify(given)}; ${suggest(given, shipped)}`,
  );
}

/** Reads a scenario from a file, or by a shipped one's name. */
export async function loadScenario(given: string): Promise<Scenario> {
  return loadScenarioFile(locateScenario(given).file, NETWORKS);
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
