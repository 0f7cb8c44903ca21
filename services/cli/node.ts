import type { Command } from "commander";
import { Broker } from "../../shared/broker/connection.ts";
import { required } from "../../shared/kernel/assert.ts";
import { reportHealth } from "../../shared/process/health.ts";
import { createLog } from "../../shared/process/log.ts";
import { stopSignal } from "../../shared/process/stop-signal.ts";
import { matchName } from "../../shared/scenario/problem.ts";
import { NodeService } from "../node/node-service.ts";
import { loadScenario } from "../scenarios.ts";
import { natsOption, requireBroker, SCENARIO_HELP } from "./options.ts";

async function node(given: string, givenName: string, options: { nats?: string }): Promise<void> {
  const stop = stopSignal();
  const scenario = await loadScenario(given);
  const network = scenario.network.name;
  const names = scenario.nodes.map((candidate) => candidate.name);
  const chosen = required(scenario.nodes[names.indexOf(matchName(givenName, names, "node", []))], "a node");
  const log = createLog().child({ network, node: chosen.name });
  const broker = await Broker.connect(requireBroker(options), {
    name: `${network} ${chosen.name}`,
    log,
    patience: stop,
  });
  const service = new NodeService(scenario, chosen, broker, log);
  reportHealth(() => broker.connected && service.admitted);
  try {
    await service.serve(stop);
  } finally {
    await broker.close();
  }
}

export function register(program: Command): void {
  program
    .command("node")
    .description("host one node for a wire service")
    .argument("<scenario>", SCENARIO_HELP)
    .argument("<name>", "the node")
    .addOption(natsOption())
    .action(node);
}
