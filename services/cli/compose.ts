import type { Command } from "commander";
import { oneHostCompose } from "../deploy/one-host.ts";
import { parseSpeed } from "../lab/control.ts";
import { NETWORKS } from "../networks.ts";
import { locateScenario, requireDistinctNetworks } from "../scenarios.ts";
import { forOption, loadWithOverrides, type Overrides, seedOption, speedOption } from "./options.ts";

interface Options extends Overrides {
  readonly speed: string;
}

async function compose(given: string[], options: Options): Promise<void> {
  const sources = await Promise.all(
    (given.length > 0 ? given : NETWORKS.map(({ name }) => name)).map(async (name) => ({
      ...locateScenario(name),
      scenario: await loadWithOverrides(name, options),
    })),
  );
  requireDistinctNetworks(sources.map(({ scenario }) => scenario));
  const speed = parseSpeed(options.speed, "--speed");
  const wireFlags = [
    ...(speed === 1 ? [] : ["--speed", String(speed)]),
    ...(options.for === undefined ? [] : ["--for", options.for]),
    ...(options.seed === undefined ? [] : ["--seed", options.seed]),
  ];
  process.stdout.write(oneHostCompose(sources, wireFlags));
}

export function register(program: Command): void {
  program
    .command("compose")
    .description("print a compose file with a container for each node")
    .argument("[scenario...]", "files or shipped names; every network by default")
    .addOption(speedOption())
    .addOption(forOption())
    .addOption(seedOption())
    .action(compose);
}
