import { LONE_BROKER_CONFIG } from "../../dist/deploy/generator/broker-config.js";
import { NETWORKS } from "../../dist/services/networks/index.js";
import { machinesPage } from "./machines.mjs";
import { multidrop } from "./multidrop.mjs";
import { scenarioSchema } from "./schema.mjs";
import { systemCallsPage } from "./system-calls.mjs";

const variantsOf = (network) => (network.name === "rs485" ? [network.variant({ protocol: "modbus-ascii" })] : []);

/** The generated files that take no run to make, by path. A test keeps them current. */
export const quickFiles = () => ({
  "docker-compose.yml": multidrop("compose"),
  "deploy/broker/nats.conf": LONE_BROKER_CONFIG,
  "docs/scenario.schema.json": `${JSON.stringify(scenarioSchema(NETWORKS))}\n`,
  "docs/system-calls.md": systemCallsPage(),
  ...Object.fromEntries(
    NETWORKS.map((network) => [`docs/machines/${network.name}.md`, machinesPage(network, ...variantsOf(network))]),
  ),
});
