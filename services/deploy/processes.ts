import { InputError } from "../../shared/kernel/errors.ts";
import type { JsonObject } from "../../shared/kernel/json.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { DEFAULT_PORT } from "../lab/control.ts";
import { type Process, variable } from "./compose-file.ts";

/** A scenario as containers will find it. */
export interface Deployed {
  readonly scenario: Scenario;
  /** What stands for it, and for any module that it names, on a command line in a container. */
  readonly argument: string;
  readonly module?: string;
  readonly volumes: readonly JsonObject[];
}

const unlessEmpty = (field: string, items: readonly (JsonObject | string)[]) =>
  items.length > 0 ? { [field]: items } : {};

function networkProcesses({ scenario, argument, volumes }: Deployed, wireFlags: readonly string[]): Process[] {
  if (scenario.nodes.some(({ name }) => name === "wire")) {
    throw new InputError(`${scenario.name} has a node named "wire", as its wire service is; rename the node`);
  }
  const named = (name: string) => ({
    path: `${scenario.network.name}/${name}`,
    service: `${scenario.network.name}-${name}`,
  });
  const ports = scenario.nodes.flatMap(({ peer }) =>
    peer?.listen ? [`127.0.0.1:${peer.listen.port}:${peer.listen.port}`] : [],
  );
  const extra = unlessEmpty("volumes", volumes);
  return [
    {
      ...named("wire"),
      command: ["wire", argument, ...wireFlags, ...(ports.length > 0 ? ["--tcp-host", "0.0.0.0"] : [])],
      extra: { ...extra, ...unlessEmpty("ports", ports), ...(!scenario.openEnded && { restart: "no" }) },
    },
    ...scenario.nodes.map(({ name }) => ({ ...named(name), command: ["node", argument, name], extra })),
  ];
}

function dashboardProcess(deployed: readonly Deployed[]): Process {
  const port = variable("MULTIDROP_PORT", String(DEFAULT_PORT));
  const withCode = deployed.filter(({ module }) => module);
  return {
    path: "dashboard",
    service: "dashboard",
    command: [
      "dashboard",
      "--host",
      "0.0.0.0",
      "--published-on-loopback",
      port,
      ...withCode.flatMap(({ module = "" }) => ["--module", module]),
    ],
    extra: {
      ports: [`127.0.0.1:${port}:${DEFAULT_PORT}`],
      ...unlessEmpty(
        "volumes",
        withCode.flatMap(({ volumes }) => volumes),
      ),
    },
  };
}

/** Every process of a lab but its broker. */
export function processesOf(deployed: readonly Deployed[], wireFlags: readonly string[]): Process[] {
  return [dashboardProcess(deployed), ...deployed.flatMap((each) => networkProcesses(each, wireFlags))];
}
