import { required } from "../../shared/kernel/assert.ts";
import type { Inspector } from "../../shared/kernel/machines.ts";
import { NodeHost, type NodeSnapshot } from "../../shared/kernel/node-host.ts";
import type { NodeLink, Step, StepReply } from "../../shared/kernel/step.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";

/** Every node in this process, a function call away. */
export class LocalLink implements NodeLink {
  readonly #hosts: ReadonlyMap<string, NodeHost>;

  constructor(scenario: Scenario, inspect?: Inspector) {
    this.#hosts = new Map(scenario.nodes.map((node) => [node.name, new NodeHost(node, inspect)]));
  }

  step(step: Step): StepReply {
    return required(this.#hosts.get(step.node), "a node").step(step);
  }

  snapshot(node: string): NodeSnapshot {
    return required(this.#hosts.get(node), `node ${node}`).snapshot();
  }
}
