import type { Speed } from "../../../shared/lab/pacer.ts";
import type { Scenario } from "../../../shared/scenario/scenario.ts";

/** A kill is SIGKILL, a freeze is SIGSTOP, and a cut stops a part's traffic without closing its connections. */
export type Blow = "kill" | "freeze" | "cut";

export interface Part {
  readonly role: "node" | "wire" | "broker";
  /** As logs and reports name it, such as `node-master`. */
  readonly name: string;
  /** A node's name in the scenario. */
  readonly node?: string;
}

/** A lab that a campaign has started, and the only thing that it strikes. */
export interface Hosting {
  /** The address at which the campaign itself reaches the broker. */
  readonly url: string;
  /** Deals a blow, and gives the function that undoes it. */
  strike(part: Part, blow: Blow): Promise<() => Promise<void>>;
  /** If a part has ended without being killed, this says which one, and how. */
  unexpectedExit(): Promise<string | undefined>;
  /** Ends and removes everything, and leaves each part's log in the folder. */
  close(): Promise<void>;
}

export interface HostingOptions {
  readonly scenario: Scenario;
  /** Holds `scenarios/`, as in a bundle, and `logs/`. */
  readonly folder: string;
  readonly speed: Speed;
}

export function partsOf({ nodes }: Scenario): Part[] {
  return [
    { role: "broker", name: "broker" },
    { role: "wire", name: "wire" },
    ...nodes.map(({ name }): Part => ({ role: "node", name: `node-${name}`, node: name })),
  ];
}

/** The command line of a wire service or a node, given where `scenarios/` is. */
export function argumentsOf({ node }: Part, { scenario, speed }: HostingOptions, root: string): string[] {
  const file = `${root}/scenarios/${scenario.network.name}.yaml`;
  return node === undefined ? ["wire", file, "--speed", String(speed)] : ["node", "--", file, node];
}
