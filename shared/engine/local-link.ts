import { required } from "../kernel/assert.ts";
import type { Inspector } from "../kernel/machines.ts";
import { NodeHost, type NodeSnapshot } from "../kernel/node-host.ts";
import type { NodeLink, Step, StepReply } from "../kernel/step.ts";
import type { Scenario } from "../scenario/scenario.ts";

/** Every node in this process, a function call away. */
export class LocalLink implements NodeLink {
  readonly #hosts: ReadonlyMap<string, NodeHost>;

  constructor({ nodes, module, launcher }: Scenario, inspect?: Inspector) {
    this.#hosts = new Map(nodes.map((node) => [node.name, new NodeHost({ ...node, module }, inspect, launcher)]));
  }

  step(step: Step): StepReply {
    return required(this.#hosts.get(step.node), "a node").step(step);
  }

  endPrograms(): void {
    for (const host of this.#hosts.values()) host.endProgram();
  }

  snapshot(node: string): NodeSnapshot {
    return required(this.#hosts.get(node), `node ${node}`).snapshot();
  }
}
