import { mkdirSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { dirname } from "node:path";
import { type Command, Option } from "commander";
import { InputError, messageOf } from "../../shared/kernel/errors.ts";
import { DAY, formatDuration, HOUR, MILLISECOND } from "../../shared/kernel/time.ts";
import { stopSignal } from "../../shared/process/stop-signal.ts";
import { duration, integer } from "../../shared/scenario/fields.ts";
import { parseField } from "../../shared/scenario/parse.ts";
import { type CampaignOptions, DEFAULT_HANG_MS, runCampaign } from "../chaos/campaign.ts";
import type { Crew } from "../chaos/explorer.ts";
import { toJunit } from "../chaos/junit.ts";
import { CampaignFolder } from "../chaos/report.ts";
import { reportLines } from "../chaos/report-text.ts";
import { MAX_THREADS, ThreadPool } from "../chaos/thread-pool.ts";
import { jsonOption, loadWithOverrides, natsOption, SCENARIO_HELP } from "./options.ts";
import { EXIT, print, printJson, tell } from "./output.ts";
import { withProgress } from "./progress.ts";

const DEFAULT_SEEDS = 200;
const MAX_SEEDS = 1e9;
const PROGRESS_LINE_MS = 10_000;

interface Options {
  readonly seeds?: string;
  readonly seed?: string;
  readonly budget?: string;
  readonly workers?: string;
  readonly hangAfter: string;
  readonly out?: string;
  readonly junit?: string;
  readonly json?: boolean;
  readonly nats?: string;
}

function readLimits({ seeds, budget, workers, hangAfter, nats }: Options) {
  const milliseconds = (given: string, flag: string, minMs: number, maxNs: number) =>
    Math.ceil(parseField(duration(minMs * MILLISECOND, maxNs), given, [flag]) / MILLISECOND);
  return {
    seeds: parseField(integer(1, MAX_SEEDS), seeds ?? (budget ? MAX_SEEDS : DEFAULT_SEEDS), ["--seeds"]),
    budgetMs: budget === undefined ? undefined : milliseconds(budget, "--budget", 1, 20 * DAY),
    threads: parseField(integer(nats ? 0 : 1, MAX_THREADS), workers ?? availableParallelism(), ["--workers"]),
    hangMs: milliseconds(hangAfter, "--hang-after", 100, HOUR),
  };
}

function writeJunit(file: string, xml: string): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, xml);
  } catch (error) {
    throw new InputError(`--junit: cannot write ${file}: ${messageOf(error)}`);
  }
}

/** A bar on a terminal; elsewhere, as in CI, a line now and then. */
function showingProgress<T>(seeds: number, job: (onProgress: CampaignOptions["onProgress"]) => Promise<T>): Promise<T> {
  let label = "";
  let toldAtMs = performance.now();
  return withProgress(
    seeds,
    () => label,
    (showProgress) =>
      job((runs, failures) => {
        const unknown = failures.filter(({ weakness }) => weakness === undefined).length;
        label = `${runs} runs, ${unknown} unknown findings, ${failures.length - unknown} known`;
        showProgress(runs);
        if (process.stderr.isTTY || performance.now() - toldAtMs < PROGRESS_LINE_MS) return;
        toldAtMs = performance.now();
        tell(label);
      }),
  );
}

async function chaos(given: string, options: Options): Promise<void> {
  const { seeds, budgetMs, threads, hangMs } = readLimits(options);
  const scenario = await loadWithOverrides(given, options);
  const folder = new CampaignFolder(scenario, options.out);
  const ending = new AbortController();
  const interrupted = stopSignal();
  interrupted.addEventListener("abort", () => {
    tell("Stopping; what has been found is being shrunk and saved.");
    ending.abort();
  });
  if (budgetMs !== undefined) setTimeout(() => ending.abort(), budgetMs).unref();

  const campaignWith = (crew: Crew) =>
    showingProgress(seeds, (onProgress) =>
      runCampaign(scenario, { seeds, crew, stop: ending.signal, onProgress, onFound: (found) => folder.keep(found) }),
    );
  const local = new ThreadPool(scenario, { source: { given }, hangMs }, Math.max(1, threads));
  const { nats } = options;
  const running = nats
    ? import("../chaos/shared-campaign.ts").then(({ withSharedCrew }) =>
        withSharedCrew(scenario, { nats, hangMs, local, threads }, campaignWith),
      )
    : campaignWith(local);
  const campaign = await running.finally(() => local.close());

  const report = await folder.close(campaign, options.seeds === undefined && budgetMs ? campaign.runs : seeds);
  if (options.json) printJson(report);
  else print(...reportLines(report));
  if (options.junit !== undefined) writeJunit(options.junit, toJunit(scenario.network, report));
  process.exitCode = report.ok ? EXIT.fine : EXIT.failed;
}

export function register(program: Command): void {
  const hangAfter = formatDuration(DEFAULT_HANG_MS * MILLISECOND);
  program
    .command("chaos")
    .description("run a scenario under random workloads and faults, and shrink each failure to a few lines")
    .argument("<scenario>", SCENARIO_HELP)
    .option("--seeds <n>", `how many runs; by default ${DEFAULT_SEEDS}, or as many as --budget allows`)
    .option("--seed <n>", "the first seed, instead of the scenario's")
    .option("--budget <time>", "start no run after this much real time, such as 10min")
    .option("--workers <n>", "threads; by default one for each core, and with --nats it may be 0")
    .addOption(new Option("--hang-after <time>", "real time without progress that counts as a hang").default(hangAfter))
    .option("--out <dir>", "write the findings here; by default, in a temporary folder")
    .option("--junit <file>", "also write JUnit XML")
    .addOption(jsonOption())
    .addOption(natsOption())
    .action(chaos);
}
