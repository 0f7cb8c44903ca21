import { InputError } from "../../shared/kernel/errors.ts";
import type { JsonObject } from "../../shared/kernel/json.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import type { Process } from "./compose-file.ts";

/** A scenario as containers will find it. */
export interface Deployed {
  readonly scenario: Scenario;
  /** What stands for it on a command line inside a container. */
  readonly argument: string;
  /** What each of its services needs beyond the common fields. */
  readonly extra?: JsonObject;
}

/** One of a network's processes: its wire service, or the named node. */
export interface NetworkProcess extends Process {
  readonly network: string;
  readonly node?: string;
}

export function processesOf({ scenario, argument, extra }: Deployed, wireFlags: readonly string[]): NetworkProcess[] {
  const network = scenario.network.name;
  if (scenario.nodes.some(({ name }) => name === "wire")) {
    throw new InputError(`${scenario.name} has a node named "wire", as its wire service is; rename the node`);
  }
  return [
    {
      network,
      service: `${network}-wire`,
      command: ["wire", argument, ...wireFlags],
      finite: !scenario.openEnded,
      extra,
    },
    ...scenario.nodes.map(({ name: node }) => ({
      network,
      node,
      service: `${network}-${node}`,
      command: ["node", argument, node],
      extra,
    })),
  ];
}
