/** Which states and transitions of a scenario's XState machines some run has reached. */
import type { AnyStateNode, AnyTransitionDefinition } from "xstate";
import type { Inspector } from "../../shared/kernel/machines.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";

interface Item {
  readonly machine: string;
  readonly sort: "states" | "transitions";
  readonly label: string;
}

export interface MachineCoverage {
  readonly machine: string;
  readonly started: boolean;
  readonly states: { readonly total: number; readonly unreached: readonly string[] };
  readonly transitions: { readonly total: number; readonly unreached: readonly string[] };
}

const nameOf = (state: AnyStateNode) => state.path.join(".") || "any state";

function statesUnder(parent: AnyStateNode): AnyStateNode[] {
  const children = Object.values<AnyStateNode>(parent.states).filter(({ type }) => type !== "history");
  return children.flatMap((child) => [child, ...statesUnder(child)]);
}

const transitionsFrom = (state: AnyStateNode): AnyTransitionDefinition[] => [
  ...[...state.transitions.values()].flat(),
  ...(state.always ?? []),
];

function labelOf(transition: AnyTransitionDefinition): string {
  const { source, eventType, guard, target } = transition;
  const trigger = "delay" in transition ? `after ${transition.delay}` : eventType ? `on ${eventType}` : "always";
  const guardName = typeof guard === "string" ? guard : guard && "type" in guard ? guard.type : "guarded";
  return `${nameOf(source)}: ${trigger}${guard ? ` [${guardName}]` : ""}${target ? ` -> ${target.map(nameOf).join(", ")}` : ""}`;
}

/** By place, not identity, since `provide` makes a machine's nodes anew. */
function keyOf(part: AnyStateNode | AnyTransitionDefinition): string {
  if (!("source" in part)) return `${part.machine.id} ${part.id}`;
  return `${keyOf(part.source)} ${transitionsFrom(part.source).indexOf(part)}`;
}

/** Numbers every state and transition, the same way in every process, so that a run's coverage is a list of numbers. */
export class Catalogue {
  readonly #items: Item[] = [];
  readonly #indexByKey = new Map<string, number>();
  readonly #indexByPart = new WeakMap<object, number>();

  constructor({ nodes }: Scenario) {
    for (const machine of new Set(nodes.flatMap(({ type }) => type.machines))) {
      const states = statesUnder(machine.root);
      for (const state of states) this.#add(state, { machine: machine.id, sort: "states", label: nameOf(state) });
      for (const transition of [machine.root, ...states].flatMap(transitionsFrom)) {
        this.#add(transition, { machine: machine.id, sort: "transitions", label: labelOf(transition) });
      }
    }
  }

  inspector(reached: Set<number>): Inspector {
    const reach = (part: AnyStateNode | AnyTransitionDefinition) => {
      const index = this.#indexByPart.get(part) ?? this.#indexByKey.get(keyOf(part)) ?? -1;
      this.#indexByPart.set(part, index);
      if (index >= 0) reached.add(index);
    };
    return (event) => {
      if (event.type === "@xstate.microstep") {
        for (const transition of event._transitions) {
          reach(transition);
          reach(transition.source);
        }
      } else if (event.type !== "@xstate.snapshot" || event.event.type !== "xstate.init") return;
      if ("_nodes" in event.snapshot) (event.snapshot._nodes as AnyStateNode[]).forEach(reach);
    };
  }

  report(reached: ReadonlySet<number>): MachineCoverage[] {
    const items = this.#items.map((item, index) => ({ ...item, reached: reached.has(index) }));
    return [...new Set(items.map(({ machine }) => machine))].map((machine) => {
      const own = items.filter((item) => item.machine === machine);
      const tally = (sort: Item["sort"]) => {
        const ofSort = own.filter((item) => item.sort === sort);
        return { total: ofSort.length, unreached: ofSort.filter((item) => !item.reached).map(({ label }) => label) };
      };
      return {
        machine,
        started: own.some((item) => item.reached),
        states: tally("states"),
        transitions: tally("transitions"),
      };
    });
  }

  #add(part: AnyStateNode | AnyTransitionDefinition, item: Item): void {
    if (!this.#indexByKey.has(keyOf(part))) this.#indexByKey.set(keyOf(part), this.#items.push(item) - 1);
  }
}
