import { availableParallelism } from "node:os";
import { join } from "node:path";
import { Option } from "commander";
import { integer, moment } from "../../shared/fields/fields.ts";
import { parseField } from "../../shared/fields/parse.ts";
import { matchName } from "../../shared/fields/problem.ts";
import { required } from "../../shared/kernel/assert.ts";
import { InputError } from "../../shared/kernel/errors.ts";
import { seedField } from "../../shared/scenario/resolve.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { loadScenario } from "../loader/scenarios.ts";
import { NETWORK_NAMES, networksNamed } from "../networks/catalog.ts";

const MAX_THREADS = 1024;

export const SCENARIO_HELP = "a file, or a shipped scenario's name";

export const RECORD_HELP = "a record's folder, or a .tar.gz or .tar of it";

export const seedOption = () => new Option("--seed <n>", "instead of the scenario's seed");
export const forOption = () => new Option("--for <time>", "virtual time to run for, such as 10min or 10:00");
export const outOption = () => new Option("--out <dir>", "write the record here");
export const jsonOption = () => new Option("--json", "print one JSON document");
export const natsOption = () =>
  new Option("--nats <url>", "the broker; commas between a cluster's servers").env("NATS_URL");
export const speedOption = () => new Option("--speed <x>", 'virtual seconds to a real one, or "max"').default("1");

export const repeatedOption = (flags: string, help: string) =>
  new Option(flags, `${help}; may be repeated`).argParser((value, values: string[] = []) => [...values, value]);

export const setOption = () =>
  repeatedOption("--set <path=value>", "override a field, like media.bus.bitErrorRate=1e-5");

export const mediumOption = () => new Option("--medium <name>", "only this medium");

export const moduleOption = () =>
  new Option("--module <file>", "run this code for a scenario that names a module; may be repeated")
    .argParser((file, files: string[]) => [...files, file])
    .default([], "none");

export function chosenMedia(scenario: Scenario, medium: string | undefined): string[] {
  const media = Object.keys(scenario.media);
  return medium === undefined ? media : [matchName(medium, media, "medium", ["--medium"])];
}

export const threadsOf = (workers: string | undefined, least = 1) =>
  parseField(integer(least, MAX_THREADS), workers ?? availableParallelism(), ["--workers"]);

export interface Overrides {
  readonly seed?: string;
  readonly for?: string;
  readonly set?: readonly string[];
}

export const forNsOf = (overrides: Overrides) => parseField(moment().optional(), overrides.for, ["--for"]);

export async function loadWithOverrides(given: string, overrides: Overrides): Promise<Scenario> {
  const written = await loadScenario(given, overrides.set, forNsOf(overrides));
  const seed = overrides.seed === undefined ? written.seed : parseField(seedField, overrides.seed, ["--seed"]);
  return { ...written, seed };
}

export function requireBroker({ nats }: { nats?: string }): string {
  if (nats) return nats;
  throw new InputError("name the broker with --nats or NATS_URL, like nats://127.0.0.1:4222");
}

/** By its name, or as the network of a scenario file. */
export async function findNetwork(given: string): Promise<Pick<Scenario, "network" | "module">> {
  if (/\.(ya?ml|json)$/i.test(given)) return loadScenario(given);
  const [network] = await networksNamed(matchName(given, NETWORK_NAMES, "network", []));
  return { network: required(network, "a network") };
}

/** Where each network's record goes: the folder itself for one, a folder within it for several. */
export function recordFolders(out: string, networks: readonly string[]): Map<string, string> {
  return new Map(networks.map((network) => [network, networks.length > 1 ? join(out, network) : out]));
}
