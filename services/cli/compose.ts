import { join } from "node:path";
import type { Command } from "commander";
import { InputError } from "../../shared/kernel/errors.ts";
import { oneHostCompose } from "../deploy/one-host.ts";
import { parseSpeed } from "../lab/control.ts";
import { NETWORKS } from "../networks.ts";
import { locateScenario, requireDistinctNetworks } from "../scenarios.ts";
import { forOption, loadWithOverrides, type Overrides, seedOption, speedOption } from "./options.ts";
import { columns, print } from "./output.ts";

interface Options extends Overrides {
  readonly speed: string;
  readonly plan?: string;
  readonly out?: string;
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
  if (options.plan === undefined || options.out === undefined) {
    if (options.plan ?? options.out)
      throw new InputError("--plan and --out go together; without them, one compose file is printed");
    process.stdout.write(oneHostCompose(sources, wireFlags));
    return;
  }
  const { writeBundles } = await import("../deploy/bundles.ts");
  const { plan, out } = options;
  const bundles = await writeBundles(
    sources.map(({ scenario }) => scenario),
    plan,
    out,
    wireFlags,
  );
  print(
    ...columns(
      bundles.map(({ host, runs }) => [join(out, host), ["broker", ...runs].join(", ")]),
      "",
    ),
  );
}

export function register(program: Command): void {
  program
    .command("compose")
    .description("print a compose file with a container for each node")
    .argument("[scenario...]", "files or shipped names; every network by default")
    .addOption(speedOption())
    .addOption(forOption())
    .addOption(seedOption())
    .option("--plan <file>", "a host plan: write a bundle for each host instead")
    .option("--out <dir>", "where the bundles go")
    .action(compose);
}
