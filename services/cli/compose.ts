import { join } from "node:path";
import type { Command } from "commander";
import { oneHostCompose } from "../../deploy/generator/one-host.ts";
import { InputError } from "../../shared/kernel/errors.ts";
import { parseSpeed } from "../../shared/lab/control.ts";
import { columns } from "../../shared/text/tables.ts";
import { locateScenario, requireDistinctNetworks } from "../loader/scenarios.ts";
import { HISTORICAL } from "../networks/index.ts";
import { forOption, loadWithOverrides, type Overrides, seedOption, speedOption } from "./options.ts";
import { print, stdout } from "./output.ts";

interface Options extends Overrides {
  readonly speed: string;
  readonly plan?: string;
  readonly out?: string;
  readonly swarm?: boolean;
}

async function compose(given: string[], options: Options): Promise<void> {
  const sources = await Promise.all(
    (given.length > 0 ? given : HISTORICAL.map(({ name }) => name)).map(async (name) => ({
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
  const { plan, out, swarm } = options;
  const scenarios = sources.map(({ scenario }) => scenario);
  if (swarm) {
    if (out === undefined) throw new InputError("--swarm needs --out, the folder for the stack and its secrets");
    const { writeStack } = await import("../../deploy/generator/swarm.ts");
    const { hosts, programsFile } = await writeStack(scenarios, plan, out, wireFlags);
    const deploy = plan
      ? join(out, "deploy.sh")
      : `docker stack deploy --compose-file ${join(out, "stack.yml")} multidrop`;
    print(
      ...columns(
        hosts.map(({ host, runs }) => [host, runs.join(", ")]),
        "",
      ),
      ...(programsFile ? [`On every host, run: docker compose --file ${join(out, programsFile)} build`] : []),
      `On a manager, run: ${deploy}`,
    );
  } else if (plan !== undefined && out !== undefined) {
    const { writeBundles } = await import("../../deploy/generator/bundles.ts");
    const bundles = await writeBundles(scenarios, plan, out, wireFlags);
    print(
      ...columns(
        bundles.map(({ host, runs }) => [join(out, host), ["broker", ...runs].join(", ")]),
        "",
      ),
    );
  } else {
    if (plan ?? out) throw new InputError("--plan and --out go together; without them, one compose file is printed");
    stdout.write(oneHostCompose(sources, wireFlags));
  }
}

export function register(program: Command): void {
  program
    .command("compose")
    .description("print a compose file with a container for each node")
    .argument("[scenario...]", "files or shipped names; the five historical networks by default")
    .addOption(speedOption())
    .addOption(forOption())
    .addOption(seedOption())
    .option("--plan <file>", "a host plan: write a bundle for each host instead")
    .option("--swarm", "write a stack for Docker Swarm instead; a plan then says where processes start")
    .option("--out <dir>", "where the bundles go, or the stack")
    .action(compose);
}
