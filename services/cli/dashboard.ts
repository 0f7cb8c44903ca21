import type { Command } from "commander";
import { fileNamedBy } from "../../shared/broker/address.ts";
import { withBroker } from "../../shared/broker/connection.ts";
import { parseField } from "../../shared/fields/parse.ts";
import { BrokerLab } from "../../shared/lab/broker-lab.ts";
import { reportHealth } from "../../shared/process/health.ts";
import { createLog } from "../../shared/process/log.ts";
import { stopSignal, whenAborted } from "../../shared/process/stop-signal.ts";
import { serveDashboard } from "../dashboard/server.ts";
import { NETWORK_NAMES } from "../networks/catalog.ts";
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
  const serving = servingOf({ ...options, token: options.token ?? fileNamedBy("MULTIDROP_TOKEN_FILE") });
  const publishedOnLoopback = parseField(portField.optional(), options.publishedOnLoopback, [
    "--published-on-loopback",
  ]);
  await withBroker(requireBroker(options), { name: "dashboard", log, stop }, async (broker, stop) => {
    const lab = new BrokerLab(broker, log, NETWORK_NAMES);
    const server = await serveDashboard(lab, { ...serving, publishedOnLoopback, modules: options.module, log });
    reportHealth(() => broker.connected);
    print(`Multidrop is running at ${server.url}`);
    await whenAborted(stop);
    await server.close();
  });
}

export function register(program: Command): void {
  withServingOptions(program.command("dashboard"))
    .description("serve the dashboard of every network on a broker")
    .addOption(natsOption())
    .addOption(moduleOption())
    .option("--published-on-loopback <port>", "in a container reached only through this loopback port, need no token")
    .action(dashboard);
}
