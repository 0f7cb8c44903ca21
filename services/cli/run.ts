import type { Command } from "commander";
import { InputError } from "../../shared/kernel/errors.ts";
import { formatClock } from "../../shared/kernel/time.ts";
import { stopSignal } from "../../shared/process/stop-signal.ts";
import { locateScenario } from "../scenarios.ts";
import { type RunOptions, runToEnd } from "../wire/run-to-end.ts";
import {
  forOption,
  jsonOption,
  loadWithOverrides,
  natsOption,
  type Overrides,
  outOption,
  SCENARIO_HELP,
  seedOption,
} from "./options.ts";
import { tell } from "./output.ts";
import { withClockProgress } from "./progress.ts";
import { reportRun } from "./summary-text.ts";

interface Options extends Overrides {
  readonly out?: string;
  readonly json?: boolean;
  readonly distributed?: boolean;
  readonly nats?: string;
}

async function run(given: string, options: Options, command: Command): Promise<void> {
  if (!options.distributed && command.getOptionValueSource("nats") === "cli") {
    throw new InputError("--nats needs --distributed; add it, or leave both out to run in one process");
  }
  const scenario = await loadWithOverrides(given, options);
  if (scenario.nodes.some(({ peer }) => peer)) tell("TCP ports stay closed in a run; `multidrop up` opens them.");
  const signal = stopSignal();
  const summary = await withClockProgress(scenario.durationNs, async (onProgress) => {
    const common: RunOptions = { out: options.out, signal, onProgress };
    if (!options.distributed) return runToEnd(scenario, common);
    const { runDistributed } = await import("../wire/distributed.ts");
    const { createLog } = await import("../../shared/process/log.ts");
    const { file } = locateScenario(given);
    return runDistributed(scenario, { ...common, file, nats: options.nats || undefined, log: createLog("warn") });
  });
  if (signal.aborted) tell(`Stopped at ${formatClock(summary.durationNs)}.`);
  reportRun(summary, options.json);
}

export function register(program: Command): void {
  program
    .command("run")
    .description("run a scenario as fast as it can, and print a summary")
    .argument("<scenario>", SCENARIO_HELP)
    .addOption(seedOption())
    .addOption(forOption())
    .addOption(outOption())
    .addOption(jsonOption())
    .option("--distributed", "one process for each node, over NATS")
    .addOption(natsOption())
    .action(run);
}
