import { type Command, Option } from "commander";
import { integer } from "../../shared/fields/fields.ts";
import { parseField } from "../../shared/fields/parse.ts";
import { millisecondsOf } from "../../shared/fields/real-time.ts";
import { UnreachableError } from "../../shared/kernel/errors.ts";
import { DAY, formatDuration, HOUR, MILLISECOND } from "../../shared/kernel/time.ts";
import { stopSignal, whenAborted } from "../../shared/process/stop-signal.ts";
import { hasGuests } from "../../shared/scenario/guests.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { matchChaos } from "../../shared/scenario/verdict-settings.ts";
import { warningLines } from "../../shared/text/verdict.ts";
import { DEFAULT_HANG_MS, runCampaign } from "../chaos/campaign.ts";
import type { WorkerPool } from "../chaos/explorer.ts";
import { failsCampaign } from "../chaos/failure.ts";
import { drawersOf } from "../chaos/faults.ts";
import { CampaignFolder } from "../chaos/folder.ts";
import { campaignSuite } from "../chaos/junit.ts";
import { observePrograms } from "../chaos/program-exercise.ts";
import { reportOn } from "../chaos/report.ts";
import { reportLines } from "../chaos/report-text.ts";
import { ThreadPool } from "../chaos/thread-pool.ts";
import { chaosForReal, withRealOptions } from "./chaos-real.ts";
import { reportFailure } from "./failure.ts";
import { junitOption, requireWritableJunit, writeJunit } from "./junit.ts";
import {
  jsonOption,
  loadWithOverrides,
  natsOption,
  repeatedOption,
  SCENARIO_HELP,
  setOption,
  threadsOf,
} from "./options.ts";
import { EXIT, print, printJson, tell } from "./output.ts";
import { withLoggedProgress } from "./progress.ts";

const DEFAULT_SEEDS = 200;
const MAX_SEEDS = 1e9;

/** After Ctrl-C, a finding that takes longer to shrink is reported as it is. */
const LAST_SHRINKING_MS = 10_000;

interface Options {
  readonly set?: readonly string[];
  readonly faults?: readonly string[];
  readonly spare?: readonly string[];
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
  return {
    seeds: parseField(integer(1, MAX_SEEDS), seeds ?? (budget ? MAX_SEEDS : DEFAULT_SEEDS), ["--seeds"]),
    budgetMs: budget === undefined ? undefined : millisecondsOf(budget, "--budget", MILLISECOND, 20 * DAY),
    threads: threadsOf(workers, nats ? 0 : 1),
    hangMs: millisecondsOf(hangAfter, "--hang-after", 100 * MILLISECOND, HOUR),
  };
}

/** Each flag takes the place of the scenario's field of its name. */
function faultLimits(scenario: Scenario, { faults, spare }: Options) {
  const split = (lists: readonly string[] | undefined) => lists?.flatMap((list) => list.split(","));
  return matchChaos({ faults: split(faults), spare: split(spare) }, scenario, (field) => [`--${field}`]);
}

async function chaos(given: string, options: Options, command: Command): Promise<void> {
  if (await chaosForReal(given, command)) return;
  const { seeds, budgetMs, threads, hangMs } = readLimits(options);
  const written = await loadWithOverrides(given, options);
  const scenario = { ...written, chaos: { ...written.chaos, ...faultLimits(written, options) } };
  // Refused now, and not by each thread.
  drawersOf(scenario);
  requireWritableJunit(options.junit);
  const folder = new CampaignFolder(scenario, options.out);
  if (hasGuests(scenario)) warningLines(observePrograms(scenario).warnings).forEach(tell);
  for (const { name } of scenario.nodes.filter(({ peer }) => peer)) {
    tell(`A campaign leaves out the real program on the TCP port of ${name}, and runs the emulated node instead.`);
  }
  const ending = new AbortController();
  const interrupted = stopSignal();
  const source = { given, sets: options.set, chaos: scenario.chaos };
  const local = new ThreadPool(scenario, { source, hangMs }, Math.max(1, threads));
  void whenAborted(interrupted).then(() => {
    tell("Stopping; what has been found is being shrunk and saved.");
    ending.abort();
    setTimeout(() => local.stopShrinking(), LAST_SHRINKING_MS).unref();
  });
  // A budget lets the first run end, so that a slow machine gives a verdict too. On a broker, no worker may ever come.
  let mayEnd = Boolean(options.nats);
  const budget = budgetMs === undefined ? undefined : AbortSignal.timeout(budgetMs);
  const endIfSpent = () => mayEnd && budget?.aborted && ending.abort();
  budget?.addEventListener("abort", endIfSpent);

  let findings = "";
  const label = (runs: number) => `${runs} runs, ${findings}`;
  const campaignWith = (pool: WorkerPool) =>
    withLoggedProgress(seeds, label, (showProgress) =>
      runCampaign(scenario, {
        seeds,
        pool,
        stop: ending.signal,
        onProgress(runs, failures) {
          const unknown = failures.filter(failsCampaign).length;
          findings = `${unknown} unknown findings, ${failures.length - unknown} known`;
          showProgress(runs);
          mayEnd ||= runs > 0;
          endIfSpent();
        },
        onFound: (found) => folder.keepIfPossible(found),
      }),
    );
  const { nats } = options;
  let refusal: string | undefined;
  const onRefused = (causes: string) => {
    refusal = causes;
    ending.abort();
  };
  const running = nats
    ? import("../chaos/shared-campaign.ts").then(({ withRemotePool }) =>
        withRemotePool(scenario, { nats, hangMs, source, local, threads, onRefused }, campaignWith),
      )
    : campaignWith(local);
  const campaign = await running.finally(() => local.close());

  const report = await reportOn(
    scenario,
    campaign,
    options.seeds === undefined && budgetMs ? campaign.runs : seeds,
    folder,
  );
  if (options.json) printJson(report);
  else print(...reportLines(report));
  if (folder.failure) process.exitCode = reportFailure(folder.failure);
  if (options.junit !== undefined) writeJunit(options.junit, campaignSuite(report));
  if (refusal) throw new UnreachableError(refusal);
  if (report.runs === 0) throw new UnreachableError("the campaign was stopped before any run was completed");
  process.exitCode ??= report.ok ? EXIT.fine : EXIT.failed;
}

export function register(program: Command): void {
  const hangAfter = formatDuration(DEFAULT_HANG_MS * MILLISECOND);
  withRealOptions(program.command("chaos"))
    .description("run a scenario under random workloads and faults, and shrink each failure to a few lines")
    .argument("<scenario>", SCENARIO_HELP)
    .addOption(setOption())
    .option("--seeds <n>", `how many runs; by default ${DEFAULT_SEEDS}, or as many as --budget allows`)
    .option("--seed <n>", "the first seed, instead of the scenario's")
    .addOption(repeatedOption("--faults <kind,...>", "draw only these kinds of fault"))
    .addOption(repeatedOption("--spare <node>", "leave this node's power, clock, disk and adapter alone"))
    .option("--budget <time>", "start no run after this much real time, such as 10min")
    .option("--workers <n>", "threads; by default one for each core, and with --nats it may be 0")
    .addOption(new Option("--hang-after <time>", "real time without progress that counts as a hang").default(hangAfter))
    .option("--out <dir>", "write the findings here; by default, in a temporary folder")
    .addOption(junitOption())
    .addOption(jsonOption())
    .addOption(natsOption())
    .action(chaos);
}
