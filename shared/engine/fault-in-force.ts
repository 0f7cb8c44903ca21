import { guardBegun, guardEnded, guardQueued } from "../faults/frames.ts";
import { countOf, type Fault } from "../faults/kind.ts";
import { readFault } from "../faults/read.ts";
import type { Wiring } from "../faults/targets.ts";
import { refusePromise } from "../kernel/boundary.ts";
import { guarded } from "../kernel/crash.ts";
import { type EventQueue, RANK, type Timer } from "../kernel/event-queue.ts";
import type { Random } from "../kernel/random.ts";
import { MICROSECOND, type Ns } from "../kernel/time.ts";
import type { Heal } from "../media/impairments.ts";
import type { BegunFrame, EndedFrame, QueuedFrame } from "../media/interception.ts";
import type { Effects } from "../network/fault.ts";

export interface FaultOwner {
  readonly wiring: Wiring;
  readonly queue: EventQueue;
  random(kind: string): Random;
  startCaused(fault: Fault, cause: FaultInForce): void;
  met(inForce: FaultInForce): void;
  warn(fault: Fault, text: string): void;
}

/** One fault from its start to its end, and the one place where its declaration is called during a run. */
export class FaultInForce {
  readonly fault: Fault;
  /** The names of the faults that led to this one, the nearest last. */
  readonly causes: readonly string[];
  /** The lasting fault that caused it, and that it ends with. */
  readonly parent: FaultInForce | undefined;
  /** These are called in order when the fault ends. */
  readonly undo = new Set<Heal>();
  endsAtNs: Ns | undefined;
  framesLeft: number | undefined;
  readonly #owner: FaultOwner;
  readonly #effects: Effects;

  constructor(fault: Fault, owner: FaultOwner, cause?: FaultInForce) {
    const { kind, values } = fault;
    this.fault = fault;
    this.causes = cause ? [...cause.causes, cause.fault.fault] : [];
    this.parent = cause?.fault.kind.span === "lasts" ? cause : undefined;
    this.endsAtNs = values.for === undefined ? undefined : owner.queue.now + values.for;
    this.framesLeft = countOf(fault);
    this.#owner = owner;
    this.#effects = {
      get random() {
        return owner.random(kind.name);
      },
      cause: (given, fields) => this.#cause({ ...fields, fault: typeof given === "string" ? given : given.name }),
      after: (delayNs, action) => this.#after(delayNs, action),
      warn: (text) => owner.warn(fault, String(text)),
    };
  }

  start(): void {
    const { kind, values } = this.fault;
    this.#guarded(() => kind.start?.(values, this.#effects, this.#owner.wiring));
  }

  /** Each of these three offers the fault a frame, and gives whether it has acted on that frame. */
  readonly queued = (frame: QueuedFrame) => this.#offer(this.fault.kind.queued, guardQueued, frame);
  readonly began = (frame: BegunFrame) => this.#offer(this.fault.kind.began, guardBegun, frame);
  readonly ended = (frame: EndedFrame) => this.#offer(this.fault.kind.ended, guardEnded, frame);

  #offer<Frame>(
    hook: ((frame: Frame, fault: Fault["values"], effects: Effects) => unknown) | undefined,
    guard: (frame: Frame, open: () => void) => Frame,
    frame: Frame,
  ): boolean {
    if (!hook) return false;
    let isOpen = true;
    const guarded = guard(frame, () => {
      if (!isOpen) throw new TypeError("a frame can be changed only within the call that was given it");
    });
    const isTaken = this.#guarded(() => hook(guarded, this.fault.values, this.#effects)) !== false;
    isOpen = false;
    if (isTaken) this.#owner.met(this);
    return isTaken;
  }

  /** The caused fault starts later in this instant, since a medium cannot be changed while it handles a frame. */
  #cause(written: Record<string, unknown>): void {
    const caused = readFault(written, this.#owner.wiring, []);
    const chain = [...this.causes, this.fault.fault];
    if (chain.includes(caused.fault))
      throw new TypeError(`a fault cannot cause itself: ${[...chain, caused.fault].join(", then ")}`);
    this.#schedule(0, () => this.#owner.startCaused(caused, this));
  }

  #after(delayNs: Ns, action: () => void): Timer {
    if (this.fault.kind.span !== "lasts") throw new TypeError(`only a fault that lasts can use "after"`);
    if (!(Number.isFinite(delayNs) && delayNs >= MICROSECOND))
      throw new TypeError(`after takes nanoseconds, at least ${MICROSECOND}, and not ${delayNs}`);
    return this.#schedule(Math.round(delayNs), () => this.#guarded(action));
  }

  #schedule(delayNs: Ns, action: () => void): Timer {
    const { queue } = this.#owner;
    const cancel = () => {
      timer.cancel();
      this.undo.delete(cancel);
    };
    const timer = queue.at(queue.now + delayNs, RANK.faultEnd, () => {
      cancel();
      action();
    });
    if (this.fault.kind.span === "lasts") this.undo.add(cancel);
    return { cancel };
  }

  #guarded<T>(call: () => T): T {
    const { queue, wiring } = this.#owner;
    return guarded(`fault ${this.fault.fault}`, queue.now, wiring.module, () => {
      const returned = call();
      refusePromise(returned, "it");
      return returned;
    });
  }
}
