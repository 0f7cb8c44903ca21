import type { Command } from "commander";
import { Broker } from "../../shared/broker/connection.ts";
import { reportHealth } from "../../shared/process/health.ts";
import { createLog } from "../../shared/process/log.ts";
import { stopSignal, whenAborted } from "../../shared/process/stop-signal.ts";
import { parseField } from "../../shared/scenario/parse.ts";
import { serveDashboard } from "../dashboard/server.ts";
import { BrokerLab } from "../lab/broker-lab.ts";
import { moduleOption, natsOption, requireBroker } from "./options.ts";
import { print } from "./output.ts";
import { portField, type ServingOptions, servingOf, withServingOptions } from "./serving.ts";

interface Options extends ServingOptions {
  readonly nats?: string;
  readonly module: readonly string[];
  readonly publishedOnLoopback?: string;
}

async function dashboard(options: Options): Promise<void> {
  const stop = stopSignal();
  const log = createLog();
  const serving = servingOf(options);
  const publishedOnLoopback = parseField(portField.optional(), options.publishedOnLoopback, [
    "--published-on-loopback",
  ]);
  const broker = await Broker.connect(requireBroker(options), { name: "dashboard", log, patience: stop });
  const lab = new BrokerLab(broker, log);
  try {
    const server = await serveDashboard(lab, { ...serving, publishedOnLoopback, modules: options.module, log });
    reportHealth(() => broker.connected);
    print(`Multidrop is running at ${server.url}`);
    await whenAborted(stop);
    await server.close();
  } finally {
    await lab.close();
  }
}

export function register(program: Command): void {
  withServingOptions(program.command("dashboard"))
    .description("serve the dashboard of every network on a broker")
    .addOption(natsOption())
    .addOption(moduleOption())
    .option("--published-on-loopback <port>", "in a container reached only through this loopback port, need no token")
    .action(dashboard);
}
