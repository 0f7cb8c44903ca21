/** An XState machine's states and transitions as plain data, from which diagrams are drawn. */
import type { AnyStateMachine, AnyStateNode, AnyTransitionDefinition } from "xstate";
import { formatDuration } from "../kernel/time.ts";

export interface ChartTransition {
  /** An event's name, `after DELAY`, `done` or `always`. */
  readonly trigger: string;
  readonly guard?: string;
  /** Those that have names. */
  readonly actions: readonly string[];
  /** Paths. With none, the machine stays where it is. */
  readonly targets: readonly string[];
}

export interface ChartState {
  /** Of the root: the machine's id. */
  readonly name: string;
  /** The names from the root down, joined by dots. The root's is empty. */
  readonly path: string;
  readonly type: "atomic" | "compound" | "parallel" | "final" | "history";
  /** Whether its parent starts in it. */
  readonly initial: boolean;
  readonly states: readonly ChartState[];
  /** Those that leave from here, in the order in which they are tried. */
  readonly transitions: readonly ChartTransition[];
}

const pathOf = (state: AnyStateNode) => state.path.join(".");

/** XState takes a name, an object with a `type`, or a bare function, which has no name worth showing. */
function nameOf(part: unknown): string | undefined {
  if (typeof part === "string") return part;
  return typeof part === "object" && part !== null && "type" in part ? String(part.type) : undefined;
}

function guardOf(guard: unknown): string {
  if (typeof guard !== "function" || !("guards" in guard)) return nameOf(guard) ?? "guarded";
  const parts = (guard.guards as unknown[]).map(guardOf);
  return guard.name === "not" ? `not ${parts[0]}` : parts.join(` ${guard.name} `);
}

function triggerOf(transition: AnyTransitionDefinition): string {
  if ("delay" in transition) {
    const { delay } = transition;
    return `after ${typeof delay === "number" ? formatDuration(delay) : delay}`;
  }
  return /^xstate\.(done|error)\./.exec(transition.eventType)?.[1] ?? (transition.eventType || "always");
}

function describeState(state: AnyStateNode): ChartState {
  const transitions: AnyTransitionDefinition[] = [...[...state.transitions.values()].flat(), ...(state.always ?? [])];
  return {
    name: state.key,
    path: pathOf(state),
    type: state.type,
    initial: state.parent?.type === "compound" && state.parent.initial.target.includes(state),
    states: Object.values<AnyStateNode>(state.states).map(describeState),
    transitions: transitions.map((transition) => ({
      trigger: triggerOf(transition),
      ...(transition.guard !== undefined && { guard: guardOf(transition.guard) }),
      actions: transition.actions.flatMap((action) => nameOf(action) ?? []),
      targets: transition.target?.map(pathOf) ?? [],
    })),
  };
}

export function statechartOf(machine: AnyStateMachine): ChartState {
  return { ...describeState(machine.root), name: machine.id };
}

/** `trigger [guard]` */
export function transitionLabel({ trigger, guard }: ChartTransition): string {
  return guard ? `${trigger} [${guard}]` : trigger;
}
