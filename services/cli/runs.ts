import { type Command, Option } from "commander";
import { Broker } from "../../shared/broker/connection.ts";
import { PAIR_DOMAINS } from "../../shared/broker/jetstream.ts";
import { integer } from "../../shared/fields/fields.ts";
import { parseField } from "../../shared/fields/parse.ts";
import { matchName } from "../../shared/fields/problem.ts";
import { required } from "../../shared/kernel/assert.ts";
import { InputError, UnreachableError } from "../../shared/kernel/errors.ts";
import { formatClock } from "../../shared/kernel/time.ts";
import { type DescribedRun, describeRuns } from "../../shared/lab/run-catalog.ts";
import {
  type ListedRun,
  type Listing,
  lastWritten,
  listStoredRuns,
  openStoredRun,
} from "../../shared/lab/stored-runs.ts";
import { createLog } from "../../shared/process/log.ts";
import { refuseToOverwrite } from "../../shared/record/writer.ts";
import { counted } from "../../shared/text/counted.ts";
import { printableLine } from "../../shared/text/printable.ts";
import { columns } from "../../shared/text/tables.ts";
import { jsonOption, natsOption, requireBroker } from "./options.ts";
import { EXIT, print, printJson, tell } from "./output.ts";
import { type SaveOptions, saveSnapshot, withSaveOptions } from "./save.ts";

const GIVE_UP_AFTER_MS = 15_000;

interface Options {
  readonly nats?: string;
  readonly domain?: string;
  readonly json?: boolean;
}

const log = createLog("error");

async function withListing(options: Options, use: (broker: Broker, listing: Listing) => Promise<void>) {
  const broker = await Broker.connect(requireBroker(options), { name: "operator", log });
  try {
    await use(broker, await listStoredRuns(broker, log, GIVE_UP_AFTER_MS, options.domain));
  } finally {
    await broker.close();
  }
}

const networksOf = (runs: readonly ListedRun[]) => [...new Set(runs.map(({ network }) => network))];

/** All of one network's runs. With some left out, a number could stand for the wrong one. */
function runsOf(given: string, { runs, silent: [silent] }: Listing): { network: string; own: ListedRun[] } {
  if (silent)
    throw new UnreachableError(`${silent.cause} (in ${silent.domain}); name the other broker's domain with --domain`);
  if (runs.length === 0) throw new InputError("the broker stores no runs");
  const network = matchName(given, networksOf(runs), "stored network", []);
  return { network, own: runs.filter((run) => run.network === network) };
}

const nameOf = ({ network, run, domain }: ListedRun) => `run ${run} of ${network}${domain ? ` in ${domain}` : ""}`;

function numbered<Run extends ListedRun>(given: string, runs: readonly Run[]): Run {
  const number = parseField(integer(1, Number.MAX_SAFE_INTEGER), given, ["run"]);
  const [found, other] = runs.filter(({ run }) => run === number);
  if (other) throw new InputError(`each broker of the pair has a run ${number}; choose one with --domain`);
  if (found) return found;
  const numbers = [...new Set(runs.map(({ run }) => run))];
  throw new InputError(`no run ${number} of ${runs[0]?.network} is stored; the numbers are ${numbers.join(", ")}`);
}

const formatSize = (bytes: number) =>
  bytes < 2 ** 20 ? `${Math.ceil(bytes / 2 ** 10)} KB` : `${(bytes / 2 ** 20).toFixed(1)} MB`;

const totalOf = (runs: readonly ListedRun[]) =>
  `${counted(runs.length, "run")}, ${formatSize(runs.reduce((sum, { bytes }) => sum + bytes, 0))}`;

function shown({ storedAtMs, ended: _, ...run }: DescribedRun) {
  return { ...run, ...(storedAtMs > 0 && { storedAt: new Date(storedAtMs).toISOString() }) };
}

function table(runs: readonly DescribedRun[]): string[] {
  const domains = runs.some(({ domain }) => domain);
  const rows = runs
    .map(shown)
    .map((run) => [
      run.network,
      String(run.run),
      ...(domains ? [run.domain ?? ""] : []),
      run.state,
      printableLine(run.scenario ?? ""),
      String(run.seed ?? ""),
      run.t === undefined ? "" : formatClock(run.t),
      formatSize(run.bytes),
      run.storedAt?.replace(/\.\d+/, "") ?? "",
    ]);
  const head = [
    "network",
    "run",
    ...(domains ? ["domain"] : []),
    "state",
    "scenario",
    "seed",
    "time",
    "size",
    "written",
  ];
  const problems = runs.flatMap((run) => (run.problem ? `Cannot read ${nameOf(run)}: ${run.problem}` : []));
  return [...columns([head, ...rows], ""), ...problems, totalOf(runs)];
}

function list(given: string[], options: Options): Promise<void> {
  return withListing(options, async (broker, { runs: all, silent }) => {
    for (const { domain, cause } of silent) {
      tell(`The runs in ${domain} are left out: ${cause}`);
      process.exitCode = EXIT.unreachable;
    }
    const wanted = given.map((name) => name.toLowerCase());
    const networks = networksOf(all).filter((network) => given.length === 0 || wanted.includes(network));
    const described = networks.map((network) => {
      const own = all.filter((run) => run.network === network);
      return describeRuns(broker, log, network, own);
    });
    const runs = (await Promise.all(described)).flat();
    if (options.json) printJson({ runs: runs.map(shown) });
    else if (runs.length > 0) print(...table(runs));
    else print(`No runs${given.length > 0 ? ` of ${wanted.join(" or ")}` : ""} are stored.`);
  });
}

function save(given: string, number: string | undefined, options: Options & SaveOptions): Promise<void> {
  refuseToOverwrite(options.out);
  return withListing(options, async (broker, listing) => {
    const { own } = runsOf(given, listing);
    const chosen = number === undefined ? required(lastWritten(own), "a run") : numbered(number, own);
    const snapshot = await (await openStoredRun(broker, log, GIVE_UP_AFTER_MS, chosen)).snapshot();
    if (!snapshot) throw new InputError(`${nameOf(chosen)} is empty, so there is nothing to save`);
    const record = await saveSnapshot(snapshot, options.out, options);
    if (options.json) printJson({ records: [{ ...record, run: chosen.run, domain: chosen.domain }] });
  });
}

function remove(given: string, numbers: string[], options: Options & { readonly all?: boolean }): Promise<void> {
  if (numbers.length > 0 === Boolean(options.all))
    throw new InputError("name the runs by their numbers, or else give --all; `multidrop runs list` shows them");
  return withListing(options, async (broker, listing) => {
    const { network, own } = runsOf(given, listing);
    const runs = await describeRuns(broker, log, network, own);
    const live = runs.filter(({ state }) => state === "live");
    const chosen = options.all
      ? runs.filter((run) => !live.includes(run))
      : [...new Set(numbers.map((number) => numbered(number, runs)))];
    const refused = chosen.find((run) => live.includes(run));
    if (refused)
      throw new InputError(
        `${nameOf(refused)} is live, so nothing was deleted; stop its wire service and its nodes first`,
      );
    for (const run of chosen) {
      await (await openStoredRun(broker, log, GIVE_UP_AFTER_MS, run)).delete();
      if (!options.json) print(`Deleted ${nameOf(run)}, ${formatSize(run.bytes)}.`);
    }
    if (options.json) printJson({ deleted: chosen.map(shown) });
    else if (options.all) for (const run of live) print(`Kept ${nameOf(run)}, which is live.`);
  });
}

export function register(program: Command): void {
  const runs = program.command("runs").description("list, save or delete the runs that a broker stores");
  const subcommand = (name: string, description: string) =>
    runs
      .command(name)
      .description(description)
      .addOption(natsOption())
      .addOption(new Option("--domain <name>", "of two hosts, only this one's broker").choices(PAIR_DOMAINS))
      .addOption(jsonOption());
  subcommand("list", "show each run's state and size")
    .argument("[network...]", "every network by default")
    .action(list);
  withSaveOptions(subcommand("save", "write a run's record, with or without its lab"), "write the record here")
    .argument("<network>", "the run's network")
    .argument("[run]", "its number; by default, the run that was written last")
    .action(save);
  subcommand("delete", "delete runs for good, unless one is live")
    .argument("<network>", "the runs' network")
    .argument("[run...]", "their numbers")
    .option("--all", "every run of the network that is not live")
    .action(remove);
}
