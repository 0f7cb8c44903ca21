import type { Command } from "commander";
import { withBroker } from "../../shared/broker/connection.ts";
import { matchName } from "../../shared/fields/problem.ts";
import { required } from "../../shared/kernel/assert.ts";
import { reportHealth } from "../../shared/process/health.ts";
import { createLog } from "../../shared/process/log.ts";
import { stopSignal } from "../../shared/process/stop-signal.ts";
import { loadScenario } from "../loader/scenarios.ts";
import { prepareSupervisor } from "../node/linux/launcher.ts";
import { NodeService } from "../node/node-service.ts";
import { natsOption, requireBroker, SCENARIO_HELP, setOption } from "./options.ts";

async function node(given: string, givenName: string, options: { nats?: string; set?: string[] }): Promise<void> {
  const stop = await stopSignal();
  const scenario = await loadScenario(given, options.set);
  const network = scenario.network.name;
  const names = scenario.nodes.map((candidate) => candidate.name);
  const chosen = required(scenario.nodes[names.indexOf(matchName(givenName, names, "node", []))], "a node");
  // Before it is admitted, since it could send no heartbeat meanwhile.
  if (chosen.exec) prepareSupervisor(chosen.name);
  const log = createLog().child({ network, node: chosen.name });
  await withBroker(requireBroker(options), { name: `${network} ${chosen.name}`, log, stop }, (broker, stop) => {
    const service = new NodeService(scenario, chosen, broker, log);
    reportHealth(() => broker.connected && service.admitted);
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
    .addOption(natsOption())
    .action(node);
}
