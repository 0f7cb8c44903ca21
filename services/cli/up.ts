import type { Command } from "commander";
import { formatClock } from "../../shared/kernel/time.ts";
import { parseSpeed } from "../../shared/lab/control.ts";
import { LocalLab } from "../../shared/lab/local-lab.ts";
import { createLog } from "../../shared/process/log.ts";
import { stopSignal } from "../../shared/process/stop-signal.ts";
import { refuseToOverwrite } from "../../shared/record/writer.ts";
import { columns } from "../../shared/text/tables.ts";
import { verdictText } from "../../shared/text/verdict.ts";
import { serveDashboard } from "../dashboard/server.ts";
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
}

async function up(given: string[], options: Options): Promise<void> {
  const stop = await stopSignal();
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
    const summaries = await lab.serve(stop);
    const rows = summaries.map(({ network, frames, durationNs, ok, abandoned, digest }) => [
      network,
      `${frames} frames in ${formatClock(durationNs)}`,
      ok ? "ok" : abandoned === undefined ? "FAILED" : "ABANDONED",
      `digest ${digest}`,
    ]);
    const headings = columns(rows, "");
    for (const [index, summary] of summaries.entries()) {
      print(headings[index] ?? "", ...verdictText(summary).map((line) => `  ${line}`));
    }
    if (summaries.some(({ ok }) => !ok)) process.exitCode = EXIT.failed;
    if (summaries.some(({ abandoned }, index) => abandoned && !scenarios[index]?.module)) process.exitCode = EXIT.bug;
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
    .action(up);
}
