import type { Command } from "commander";
import { withBroker } from "../../shared/broker/connection.ts";
import { findNamed } from "../../shared/fields/problem.ts";
import { UnreachableError } from "../../shared/kernel/errors.ts";
import { reportHealth } from "../../shared/process/health.ts";
import { createLog, type Log } from "../../shared/process/log.ts";
import { stopSignal } from "../../shared/process/stop-signal.ts";
import { loadScenarioOfNode } from "../loader/scenarios.ts";
import { prepareSupervisor } from "../node/linux/launcher.ts";
import { NodeService } from "../node/node-service.ts";
import { natsOption, requireBroker, SCENARIO_HELP, setOption } from "./options.ts";

interface Options {
  readonly nats?: string;
  readonly set?: string[];
  readonly build?: boolean;
}

/**
 * Compiles the supervisor before the node is admitted, since that holds up its heartbeats. If this fails, so does its
 * first power-on, which tells the wire service why.
 */
function prepareEarly(node: string, log: Log): void {
  try {
    prepareSupervisor(node);
  } catch (error) {
    if (!(error instanceof UnreachableError)) throw error;
    log.warn(error.message);
  }
}

async function node(given: string, givenName: string, options: Options): Promise<void> {
  const stop = stopSignal();
  const address = requireBroker(options);
  const scenario = await loadScenarioOfNode(given, options.set);
  const network = scenario.network.name;
  const chosen = findNamed(givenName, scenario.nodes, "node", []);
  const log = createLog().child({ network, node: chosen.name });
  if (chosen.exec) prepareEarly(chosen.name, log);
  const hosted = options.build
    ? await (await import("./node-build.ts")).withProgramBuilt(scenario, chosen, stop)
    : scenario;
  await withBroker(address, { name: `${network} ${chosen.name}`, log, stop }, (broker, stop) => {
    const service = new NodeService(hosted, chosen, broker, log);
    reportHealth(() => broker.connected && service.healthy);
    return service.serve(stop);
  });
}

export function register(program: Command): void {
  program
    .command("node")
    .description("host one node for a wire service")
    .argument("<scenario>", SCENARIO_HELP)
    .argument("<name>", "the node")
    .addOption(setOption())
    .option("--build", "first run its exec.build, in a copy of the scenario's folder")
    .addOption(natsOption())
    .action(node);
}
