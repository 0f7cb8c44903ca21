import type { Command } from "commander";
import { printedLine } from "../../shared/engine/printed-line.ts";
import type { RunObserver } from "../../shared/engine/run.ts";
import type { Summary } from "../../shared/engine/summary.ts";
import { InputError } from "../../shared/kernel/errors.ts";
import { formatClock } from "../../shared/kernel/time.ts";
import { stopSignal } from "../../shared/process/stop-signal.ts";
import { type RunOptions, runToEnd } from "../../shared/record/run-to-end.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { locateScenario } from "../loader/scenarios.ts";
import { addDebuggingOptions, type DebuggingOptions, debuggingFlag, withGdb, withProgramsIn } from "./debugging.ts";
import { junitOption, requireWritableJunit } from "./junit.ts";
import {
  forOption,
  jsonOption,
  loadWithOverrides,
  natsOption,
  type Overrides,
  outOption,
  SCENARIO_HELP,
  seedOption,
  setOption,
} from "./options.ts";
import { tell } from "./output.ts";
import { withClockProgress } from "./progress.ts";
import { giveVerdict, strictOption, type VerdictOptions } from "./run-verdict.ts";

interface Options extends Overrides, VerdictOptions, DebuggingOptions {
  readonly out?: string;
  readonly showOutput?: boolean;
  readonly distributed?: boolean;
  readonly nats?: string;
}

const terminals: RunObserver = {
  event(event) {
    const line = printedLine(event);
    if (line !== undefined && "node" in event) tell(`${formatClock(event.t)}  ${event.node}  ${line}`);
  },
};

const recording = ({ out, showOutput }: Options): RunOptions => ({ out, observers: showOutput ? [terminals] : [] });

/** Shows its progress, and ends early with a whole record if it is told to stop. */
async function runStoppably(given: string, scenario: Scenario, options: Options): Promise<Summary> {
  const signal = stopSignal();
  const summary = await withClockProgress(scenario.durationNs, async (onProgress) => {
    const common: RunOptions = { ...recording(options), signal, onProgress };
    if (!options.distributed) return runToEnd(scenario, common);
    const { runDistributed } = await import("../wire/distributed.ts");
    const { createLog } = await import("../../shared/process/log.ts");
    const { file } = locateScenario(given);
    return runDistributed(scenario, {
      ...common,
      file,
      sets: options.set,
      nats: options.nats || undefined,
      log: createLog("warn"),
    });
  });
  if (signal.aborted) tell(`Stopped at ${formatClock(summary.durationNs)}.`);
  return summary;
}

async function run(given: string, options: Options, command: Command): Promise<void> {
  if (!options.distributed && command.getOptionValueSource("nats") === "cli") {
    throw new InputError("--nats needs --distributed; add it, or leave both out to run in one process");
  }
  const flag = debuggingFlag(options);
  if (options.distributed && flag) {
    throw new InputError(`${flag} is for a run in one process, which has the same digest; leave out --distributed`);
  }
  const scenario = withProgramsIn(await loadWithOverrides(given, options), options.cwd);
  requireWritableJunit(options.junit);
  if (scenario.nodes.some(({ peer }) => peer)) tell("TCP ports stay closed in a run; `multidrop up` opens them.");
  // This thread is blocked while gdb holds the program, so a listener for Ctrl-C would leave it unheard.
  const running = withGdb(scenario, options, (chosen) =>
    options.gdb === undefined ? runStoppably(given, chosen, options) : runToEnd(chosen, recording(options)),
  );
  await giveVerdict(scenario, running, options);
}

export function register(program: Command): void {
  const command = program
    .command("run")
    .description("run a scenario as fast as it can, and print a summary")
    .argument("<scenario>", SCENARIO_HELP)
    .addOption(setOption())
    .addOption(seedOption())
    .addOption(forOption())
    .addOption(outOption())
    .addOption(jsonOption())
    .addOption(strictOption())
    .addOption(junitOption())
    .option("--show-output", "show what nodes and real programs print, with its virtual time, on standard error")
    .option("--distributed", "one process for each node, over NATS")
    .addOption(natsOption());
  addDebuggingOptions(command).action(run);
}
