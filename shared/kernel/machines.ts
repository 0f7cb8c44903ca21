import {
  type Actor,
  type AnyActor,
  type AnyStateMachine,
  createActor,
  type InputFrom,
  type InspectionEvent,
} from "xstate";
import type { Timer } from "./event-queue.ts";
import type { Json } from "./json.ts";
import type { NodeClock } from "./node-clock.ts";

/** Eventless transitions in a loop end as an error, not as a hang. */
const MAX_MICROSTEPS = 10_000;

export type Inspector = (event: InspectionEvent) => void;

export interface MachineState {
  readonly machine: string;
  readonly label: string;
  readonly value: Json;
}

/** The XState actors of one node. Children inherit the clock through their system. */
export class Machines {
  readonly #running = new Map<AnyActor, { machine: string; label: string }>();
  readonly #options;
  #failure: { error: unknown } | undefined;

  constructor(clock: NodeClock, inspect?: Inspector) {
    this.#options = {
      inspect,
      clock: {
        setTimeout: (action: () => void, delayNs: number) => clock.after(delayNs, action),
        clearTimeout: (timer: Timer) => timer.cancel(),
      },
    };
  }

  start<M extends AnyStateMachine>(machine: M, input: InputFrom<M>, label = machine.id): Actor<M> {
    machine.options = { ...machine.options, maxIterations: MAX_MICROSTEPS };
    const actor: AnyActor = createActor<AnyStateMachine>(machine, { ...this.#options, input });
    this.#running.set(actor, { machine: machine.id, label });
    // Unobserved, an actor's error would be thrown later from a real timer, outside the step.
    actor.subscribe({
      error: (error) => {
        this.#failure ??= { error };
      },
      complete: () => this.#running.delete(actor),
    });
    return actor.start();
  }

  throwIfFailed(): void {
    if (this.#failure) throw this.#failure.error;
  }

  get states(): MachineState[] {
    return [...this.#running].map(([actor, names]) => ({ ...names, value: actor.getSnapshot().value }));
  }
}
