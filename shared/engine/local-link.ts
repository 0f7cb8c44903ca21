import { required } from "../kernel/assert.ts";
import type { Inspector } from "../kernel/machines.ts";
import type { NodeHost, NodeSnapshot } from "../kernel/node-host.ts";
import type { NodeLink, Step, StepReply } from "../kernel/step.ts";
import { hostOf } from "../scenario/occupants.ts";
import type { Scenario } from "../scenario/scenario.ts";

/** Every node in this process, a function call away. */
export class LocalLink implements NodeLink {
  readonly #hosts: ReadonlyMap<string, NodeHost>;

  constructor(scenario: Scenario, inspect?: Inspector) {
    this.#hosts = new Map(scenario.nodes.map((node) => [node.name, hostOf(scenario, node, inspect)]));
  }

  step(step: Step): StepReply {
    return required(this.#hosts.get(step.node), "a node").step(step);
  }

  killGuests(): void {
    for (const host of this.#hosts.values()) host.killGuest();
  }

  snapshot(node: string): NodeSnapshot {
    return required(this.#hosts.get(node), `node ${node}`).snapshot();
  }
}
