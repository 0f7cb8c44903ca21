import type { Command } from "commander";
import { Broker } from "../../shared/broker/connection.ts";
import { reportHealth } from "../../shared/process/health.ts";
import { createLog } from "../../shared/process/log.ts";
import { stopSignal } from "../../shared/process/stop-signal.ts";
import { parseSpeed } from "../lab/control.ts";
import { asLive, LiveNetwork } from "../lab/live-network.ts";
import { MemoryStore } from "../lab/memory-store.ts";
import { offerOnBroker } from "../lab/offer.ts";
import { BrokerLink } from "../wire/broker-link.ts";
import { busPublisher } from "../wire/bus-publisher.ts";
import { Recorder } from "../wire/recorder.ts";
import { refuseSecondWire } from "../wire/sole-wire.ts";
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
  speedOption,
} from "./options.ts";
import { reportRun } from "./summary-text.ts";

interface Options extends Overrides {
  readonly nats?: string;
  readonly speed: string;
  readonly out?: string;
  readonly json?: boolean;
}

async function wire(given: string, options: Options): Promise<void> {
  const stop = stopSignal();
  const scenario = asLive(await loadWithOverrides(given, options));
  const speed = parseSpeed(options.speed, "--speed");
  const network = scenario.network.name;
  const log = createLog().child({ network });
  const broker = await Broker.connect(requireBroker(options), { name: `${network} wire`, log, patience: stop });
  try {
    await refuseSecondWire(network, broker);
    const recorder = new Recorder(scenario, options.out);
    const link = new BrokerLink(scenario, broker, { log });
    const observers = [recorder, busPublisher(network, broker)];
    const live = new LiveNetwork(scenario, { link, store: new MemoryStore(scenario), speed, observers });
    const withdraw = offerOnBroker(live, broker, log);
    reportHealth(() => live.status.state !== "waiting");
    await live.serve(stop).finally(() => {
      withdraw();
      link.close();
    });
    live.run.finish();
    reportRun(recorder.close(live.run), options.json);
  } finally {
    await broker.close();
  }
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
    .addOption(outOption())
    .addOption(jsonOption())
    .action(wire);
}
