/** Which states and transitions of a scenario's XState machines some run has reached. */
import type { AnyStateNode, AnyTransitionDefinition } from "xstate";
import type { Inspector } from "../../shared/kernel/machines.ts";
import { type ChartState, statechartOf, transitionLabel } from "../../shared/network/statechart.ts";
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

const statesFrom = (state: ChartState): ChartState[] => [state, ...state.states.flatMap(statesFrom)];

/**
 * Names a state by its path, and a transition by its index in that state. The objects themselves cannot serve as keys,
 * since XState's `provide` makes new ones.
 */
function keyOf(part: AnyStateNode | AnyTransitionDefinition): string {
  if (!("source" in part)) return `${part.machine.id} ${part.path.join(".")}`;
  const { transitions, always = [] } = part.source;
  return `${keyOf(part.source)} ${[...transitions.values(), always].flat().indexOf(part)}`;
}

/** Numbers every state and transition, the same way in every process, so that a run's coverage is a list of numbers. */
export class CoverageIndex {
  readonly #items: Item[] = [];
  readonly #indexByKey = new Map<string, number>();
  readonly #indexByPart = new WeakMap<object, number>();

  constructor({ nodes }: Scenario) {
    for (const chart of [...new Set(nodes.flatMap(({ type }) => type.machines))].map(statechartOf)) {
      const machine = chart.name;
      for (const { path, type, transitions } of statesFrom(chart)) {
        if (path && type !== "history") this.#add(`${machine} ${path}`, { machine, sort: "states", label: path });
        transitions.forEach((transition, index) => {
          const leadsTo = transition.targets.length > 0 ? ` -> ${transition.targets.join(", ")}` : "";
          const label = `${path || "any state"}: ${transitionLabel(transition)}${leadsTo}`;
          this.#add(`${machine} ${path} ${index}`, { machine, sort: "transitions", label });
        });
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

  #add(key: string, item: Item): void {
    if (!this.#indexByKey.has(key)) this.#indexByKey.set(key, this.#items.push(item) - 1);
  }
}
