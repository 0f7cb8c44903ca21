import type { Command } from "commander";
import { formatClock } from "../../shared/kernel/time.ts";
import { createLog } from "../../shared/process/log.ts";
import { stopSignal } from "../../shared/process/stop-signal.ts";
import { refuseToOverwrite } from "../../shared/record/writer.ts";
import { serveDashboard } from "../dashboard/server.ts";
import { parseSpeed } from "../lab/control.ts";
import { LocalLab } from "../lab/local-lab.ts";
import { NETWORKS } from "../networks.ts";
import { requireDistinctNetworks } from "../scenarios.ts";
import { forOption, loadWithOverrides, type Overrides, recordFolders, seedOption, speedOption } from "./options.ts";
import { columns, EXIT, print, tell } from "./output.ts";
import { type ServingOptions, servingOf, withServingOptions } from "./serving.ts";

interface Options extends Overrides, ServingOptions {
  readonly speed: string;
  readonly out?: string;
}

async function up(given: string[], options: Options): Promise<void> {
  const stop = stopSignal();
  const log = createLog();
  const names = given.length > 0 ? given : NETWORKS.map(({ name }) => name);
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
    const rows = summaries.map(({ network, frames, durationNs, ok, digest }) => [
      network,
      `${frames} frames in ${formatClock(durationNs)}`,
      ok ? "ok" : "FAILED",
      `digest ${digest}`,
    ]);
    print(...columns(rows, ""));
    if (summaries.some(({ ok }) => !ok)) process.exitCode = EXIT.failed;
  } finally {
    await Promise.all([dashboard.close(), lab.close()]);
  }
}

export function register(program: Command): void {
  withServingOptions(program.command("up"))
    .description("run a live lab in one process, with the dashboard")
    .argument("[scenario...]", "files or shipped names; every network by default")
    .addOption(speedOption())
    .addOption(forOption())
    .addOption(seedOption())
    .option("--out <dir>", "write the record here; with several networks, one folder for each")
    .action(up);
}
