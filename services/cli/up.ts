import { join } from "node:path";
import type { Command } from "commander";
import { stopSignal } from "../../shared/process/stop-signal.ts";
import { parseSpeed } from "../lab/control.ts";
import { asLive, LiveNetwork } from "../lab/live-network.ts";
import { MemoryStore } from "../lab/memory-store.ts";
import { NETWORKS } from "../networks.ts";
import { loadScenario, requireDistinctNetworks } from "../scenarios.ts";
import { LocalLink } from "../wire/local-link.ts";
import { Recorder } from "../wire/recorder.ts";
import { outOption, speedOption } from "./options.ts";
import { reportRun } from "./summary-text.ts";

async function up(given: string[], options: { speed: string; out?: string }): Promise<void> {
  const stop = stopSignal();
  const speed = parseSpeed(options.speed, "--speed");
  const scenarios = await Promise.all((given.length > 0 ? given : NETWORKS.map(({ name }) => name)).map(loadScenario));
  requireDistinctNetworks(scenarios);
  await Promise.all(
    scenarios.map(asLive).map(async (scenario) => {
      const recorder = new Recorder(scenario, options.out && join(options.out, scenario.network.name));
      const link = new LocalLink(scenario);
      const live = new LiveNetwork(scenario, { link, store: new MemoryStore(scenario), speed, observers: [recorder] });
      await live.serve(stop);
      live.run.finish();
      reportRun(recorder.close(live.run));
    }),
  );
}

export function register(program: Command): void {
  program
    .command("up")
    .description("run a live lab in one process")
    .argument("[scenario...]", "files or shipped names; every network by default")
    .addOption(speedOption())
    .addOption(outOption())
    .action(up);
}
