/** Each tap's driver between its frames: off by itself, kept on by a fault, or as its node's enable line says. */
import { type EventQueue, RANK } from "../kernel/event-queue.ts";
import type { DriverMode } from "../kernel/step.ts";
import type { Ns } from "../kernel/time.ts";
import type { Cable } from "./cable.ts";
import type { DriverState } from "./conditions.ts";
import type { Tap } from "./tap.ts";

type End = () => void;

export class Drivers {
  readonly #cable: Cable;
  readonly #queue: EventQueue;
  readonly #announce: (state: DriverState) => End;
  /** For each tap whose node has set its driver on or off, the function that ends that state. */
  readonly #commanded = new Map<Tap, End>();
  readonly #late = new Map<Tap, End>();

  /** `announce` tells the medium of a new state, and gives the function that ends it. */
  constructor(cable: Cable, queue: EventQueue, announce: (state: DriverState) => End) {
    this.#cable = cable;
    this.#queue = queue;
    this.#announce = announce;
  }

  setMode(tap: Tap, mode: DriverMode): void {
    tap.driver = mode;
    this.#endCommanded(tap);
    if (mode === "off") this.#commanded.set(tap, this.#begin(this.#cable.conditions.undriven, tap));
    else this.#holdIfIdle(tap);
  }

  /** A driver that begins to send stops holding the idle level, and collides as any other does. */
  began(tap: Tap): void {
    this.release(tap);
    if (tap.driver === "on") this.#endCommanded(tap);
  }

  ended(tap: Tap, lateNs: Ns): void {
    this.#holdIfIdle(tap);
    if (lateNs <= 0 || !this.#cable.sharesWires) return;
    this.release(tap);
    const end = this.#begin(this.#cable.conditions.holds, tap, true);
    const timer = this.#queue.at(this.#queue.now + lateNs, RANK.medium, () => this.release(tap));
    this.#late.set(tap, () => {
      timer.cancel();
      end();
    });
  }

  /** Lets go of a driver that a fault has kept on. */
  release(tap: Tap): void {
    this.#late.get(tap)?.();
    this.#late.delete(tap);
  }

  #holdIfIdle(tap: Tap): void {
    const cable = this.#cable;
    if (tap.driver !== "on" || !cable.sharesWires || cable.recent.some((each) => each.tap === tap && !each.ended))
      return;
    this.#commanded.set(tap, this.#begin(cable.conditions.holds, tap));
  }

  #endCommanded(tap: Tap): void {
    this.#commanded.get(tap)?.();
    this.#commanded.delete(tap);
  }

  #begin(states: DriverState[], { place }: Tap, byFault = false): End {
    const state = { fromNs: this.#queue.now, toNs: Infinity, place, byFault };
    states.push(state);
    return this.#announce(state);
  }
}
