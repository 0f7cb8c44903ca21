import type { Command } from "commander";
import type { Summary } from "../../shared/engine/summary.ts";
import { formatClock } from "../../shared/kernel/time.ts";
import { parseSpeed } from "../../shared/lab/control.ts";
import { asLive } from "../../shared/lab/live-network.ts";
import { LocalLab } from "../../shared/lab/local-lab.ts";
import { createLog } from "../../shared/process/log.ts";
import { stopSignal, whenAborted } from "../../shared/process/stop-signal.ts";
import { isAttended } from "../../shared/process/terminal.ts";
import { refuseToOverwrite } from "../../shared/record/writer.ts";
import { columns } from "../../shared/text/tables.ts";
import { verdictText } from "../../shared/text/verdict.ts";
import { type Dashboard, serveDashboard } from "../dashboard/server.ts";
import { requireDistinctNetworks } from "../loader/scenarios.ts";
import { HISTORICAL } from "../networks/index.ts";
import {
  forOption,
  loadWithOverrides,
  type Overrides,
  recordFolders,
  seedOption,
  setOption,
  speedOption,
} from "./options.ts";
import { EXIT, print, tell } from "./output.ts";
import { type ServingOptions, servingOf, withServingOptions } from "./serving.ts";

interface Options extends Overrides, ServingOptions {
  readonly speed: string;
  readonly out?: string;
  readonly stay?: boolean;
}

function verdictLines(summaries: readonly Summary[]): string[] {
  const rows = summaries.map(({ network, frames, durationNs, ok, abandoned, digest }) => [
    network,
    `${frames} frames in ${formatClock(durationNs)}`,
    ok ? "ok" : abandoned === undefined ? "FAILED" : "ABANDONED",
    `digest ${digest}`,
  ]);
  const headings = columns(rows, "");
  return summaries.flatMap((summary, index) => [
    headings[index] ?? "",
    ...verdictText(summary).map((line) => `  ${line}`),
  ]);
}

/** Whoever gives `--for` has said when the command is to end. */
async function afterEnd(dashboard: Dashboard, options: Options, stop: AbortSignal): Promise<void> {
  if (options.stay ?? (options.for === undefined && isAttended())) {
    tell(`The run is over. Its page and its downloads stay at ${dashboard.url} until you press Ctrl-C.`);
    return whenAborted(stop);
  }
  if (options.stay === undefined && process.stderr.isTTY) tell("To keep the page after the end, add --stay.");
  await dashboard.untilPagesKnow(stop);
}

async function up(given: string[], options: Options): Promise<void> {
  const stop = stopSignal();
  const log = createLog();
  const names = given.length > 0 ? given : HISTORICAL.map(({ name }) => name);
  const scenarios = await Promise.all(names.map((name) => loadWithOverrides(name, options)));
  requireDistinctNetworks(scenarios);
  const networks = scenarios.map(({ network }) => network.name);
  const folders = options.out === undefined ? undefined : recordFolders(options.out, networks);
  for (const folder of folders?.values() ?? []) refuseToOverwrite(folder);
  const lab = new LocalLab(scenarios, {
    speed: parseSpeed(options.speed, "--speed"),
    log,
    out: (network) => folders?.get(network),
  });
  const modules = scenarios.flatMap(({ module }) => module ?? []);
  const dashboard = await serveDashboard(lab, { ...servingOf(options), modules, log });
  try {
    await lab.open();
    print(`Multidrop is running ${networks.join(", ")} at ${dashboard.url}`);
    tell("Press Ctrl-C to stop.");
    const lastEndNs = Math.max(...scenarios.map((scenario) => asLive(scenario).durationNs));
    let unended = scenarios.length;
    const summaries = await lab.serve(stop, (summary) => {
      if (--unended > 0 && !stop.aborted && summary.durationNs < lastEndNs)
        tell([`The run of ${summary.network} is over, and the others go on.`, ...verdictLines([summary])].join("\n"));
    });
    print(...verdictLines(summaries));
    if (summaries.some(({ ok }) => !ok)) process.exitCode = EXIT.failed;
    if (summaries.some(({ abandoned }, index) => abandoned && !scenarios[index]?.module)) process.exitCode = EXIT.bug;
    if (!stop.aborted) await afterEnd(dashboard, options, stop);
  } finally {
    await Promise.all([dashboard.close(), lab.close()]);
  }
}

export function register(program: Command): void {
  withServingOptions(program.command("up"))
    .description("run a live lab in one process, with the dashboard")
    .argument("[scenario...]", "files or shipped names; the five historical networks by default")
    .addOption(speedOption())
    .addOption(forOption())
    .addOption(seedOption())
    .addOption(setOption())
    .option("--out <dir>", "write the record here; with several networks, one folder for each")
    .option("--stay", "after the end, serve the page until Ctrl-C; the default if typed at a terminal without --for")
    .option("--no-stay", "exit when every run has ended; the default otherwise")
    .action(up);
}
