import type { Command } from "commander";
import { withBroker } from "../../shared/broker/connection.ts";
import { integer } from "../../shared/fields/fields.ts";
import { parseField } from "../../shared/fields/parse.ts";
import { parseSpeed } from "../../shared/lab/control.ts";
import { asLive } from "../../shared/lab/live-network.ts";
import { createLog } from "../../shared/process/log.ts";
import { stopSignal } from "../../shared/process/stop-signal.ts";
import { serveWire } from "../wire/wire-service.ts";
import {
  forOption,
  jsonOption,
  loadWithOverrides,
  natsOption,
  type Overrides,
  outOption,
  requireBroker,
  SCENARIO_HELP,
  seedOption,
  setOption,
  speedOption,
} from "./options.ts";
import { reportRun } from "./output.ts";

interface Options extends Overrides {
  readonly nats?: string;
  readonly speed: string;
  readonly out?: string;
  readonly json?: boolean;
  readonly fresh?: boolean;
  readonly replicas?: string;
  readonly tcpHost?: string;
}

async function wire(given: string, options: Options): Promise<void> {
  const stop = stopSignal();
  const scenario = asLive(await loadWithOverrides(given, options));
  const network = scenario.network.name;
  const log = createLog().child({ network });
  const speed = parseSpeed(options.speed, "--speed");
  const replicas = parseField(integer(1, 5).optional(), options.replicas, ["--replicas"]);
  const summary = await withBroker(requireBroker(options), { name: `${network} wire`, log, stop }, (broker, stop) =>
    serveWire(scenario, broker, { ...options, speed, replicas, log, stop }),
  );
  reportRun(summary, options.json);
}

export function register(program: Command): void {
  program
    .command("wire")
    .description("run one network's media and clock for nodes on a broker")
    .argument("<scenario>", SCENARIO_HELP)
    .addOption(natsOption())
    .addOption(speedOption())
    .addOption(forOption())
    .addOption(seedOption())
    .addOption(setOption())
    .addOption(outOption())
    .addOption(jsonOption())
    .option("--fresh", "begin a new run, even if JetStream holds an unfinished one")
    .option("--replicas <n>", "copies of each stream; by default 3 in a cluster, and 1 otherwise")
    .option(
      "--tcp-host <address>",
      "where a node's TCP port listens if the scenario does not say; by default, loopback",
    )
    .action(wire);
}
