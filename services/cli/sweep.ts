import type { Command } from "commander";
import { integer } from "../../shared/fields/fields.ts";
import { parseField } from "../../shared/fields/parse.ts";
import { millisecondsOf } from "../../shared/fields/real-time.ts";
import { UnreachableError } from "../../shared/kernel/errors.ts";
import { HOUR, MILLISECOND } from "../../shared/kernel/time.ts";
import { stopSignal } from "../../shared/process/stop-signal.ts";
import { seedField } from "../../shared/scenario/resolve.ts";
import type { Results } from "../sweep/model.ts";
import { caveatsOf } from "../sweep/verdict.ts";
import { forNsOf, forOption, jsonOption, type Overrides, repeatedOption, SCENARIO_HELP, threadsOf } from "./options.ts";
import { EXIT, print, printJson } from "./output.ts";
import { withLoggedProgress } from "./progress.ts";

const FAILURES_SHOWN = 3;

interface Options extends Overrides {
  readonly reference?: readonly string[];
  readonly seeds: string;
  readonly workers?: string;
  readonly hangAfter: string;
  readonly out: string;
  readonly json?: boolean;
}

function verdict({ rows, planned }: Results): string[] {
  const failed = rows.filter(({ ok }) => !ok);
  const done = rows.length < planned ? `Stopped after ${rows.length} of ${planned}` : `Made ${planned}`;
  const caveats = caveatsOf(rows);
  const passed = caveats.length === 0 ? "all ok" : "none failed, but mind this";
  return [
    `${done} ${planned === 1 ? "run" : "runs"}: ${failed.length === 0 ? passed : `${failed.length} FAILED`}.`,
    ...caveats.map((caveat) => `  ${caveat}`),
    ...failed.slice(0, FAILURES_SHOWN).flatMap(({ command, error }) => [`  ${command}`, `    ${error}`]),
  ];
}

async function sweep(given: string, options: Options): Promise<void> {
  const [{ MAX_RUNS, planSweep }, { SweepFolder }, { runSweep }] = await Promise.all([
    import("../sweep/plan.ts"),
    import("../sweep/folder.ts"),
    import("../sweep/runner.ts"),
  ]);
  const threads = threadsOf(options.workers);
  const hangMs = millisecondsOf(options.hangAfter, "--hang-after", 100 * MILLISECOND, HOUR);
  const plan = await planSweep({
    given,
    sets: options.set ?? [],
    references: options.reference ?? [],
    seeds: parseField(integer(1, MAX_RUNS), options.seeds, ["--seeds"]),
    firstSeed: parseField(seedField.optional(), options.seed, ["--seed"]),
    forNs: forNsOf(options),
  });
  const stop = stopSignal();
  const folder = new SweepFolder(options.out, plan);
  const label = (done: number) => `${done} of ${plan.planned} runs`;
  await withLoggedProgress(plan.planned, label, (showProgress) =>
    runSweep(plan, { threads, hangMs, stop, onRow: (row) => showProgress(folder.add(row)) }),
  );
  const results = folder.close();
  const { csv, report } = folder;
  const [runs, failed] = [results.rows.length, results.rows.filter(({ ok }) => !ok).length];
  const caveats = caveatsOf(results.rows);
  if (options.json)
    printJson({ ok: failed === 0 && runs > 0, planned: plan.planned, runs, failed, caveats, csv, report });
  else if (runs > 0) print(...verdict(results), `table  ${csv}`, `plots  ${report}`);
  if (runs === 0) throw new UnreachableError("the sweep was stopped before any run was completed");
  if (failed > 0) process.exitCode = EXIT.failed;
}

export function register(program: Command): void {
  program
    .command("sweep")
    .description("run every combination of some settings, and tabulate and plot the metrics")
    .argument("<scenario>", SCENARIO_HELP)
    .addOption(
      repeatedOption("--set <path=values>", "a field's values, like 1,2,5 or 10ms..50ms:10ms or 1e-6..1e-3:x10"),
    )
    .option("--seeds <n>", "how many runs of each combination", "1")
    .option("--seed <n>", "the first seed, instead of the scenario's")
    .addOption(forOption())
    .addOption(
      repeatedOption("--reference <metric=values>", "values to plot beside a metric, one for each combination"),
    )
    .option("--workers <n>", "threads; by default one for each core")
    .option("--hang-after <time>", "real time without progress that counts as a hang", "30s")
    .requiredOption("--out <dir>", "write results.csv and report.html here")
    .addOption(jsonOption())
    .action(sweep);
}
