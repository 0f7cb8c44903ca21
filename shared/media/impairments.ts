import type { EventQueue } from "../kernel/event-queue.ts";
import { remove } from "../kernel/lists.ts";
import type { Reception } from "../kernel/step.ts";
import type { Ns } from "../kernel/time.ts";
import { Batcher } from "./batcher.ts";
import type { Cable } from "./cable.ts";
import { type Parting, unplugging, type Window } from "./conditions.ts";
import type { FrameMarker } from "./frame-marks.ts";
import type { Interceptor } from "./interception.ts";
import type { Tap } from "./tap.ts";
import { type CutFields, isWholeCut, partingOf } from "./topology.ts";
import type { Uarts } from "./uarts.ts";

/** Ends a fault. */
export type Heal = () => void;

interface Parts {
  readonly cable: Cable;
  readonly queue: EventQueue;
  readonly uarts: Uarts;
  readonly marker: FrameMarker;
}

/** What faults can do to a medium and its taps. Any number of these act together. */
export class Impairments {
  readonly #cable: Cable;
  readonly #queue: EventQueue;
  readonly #uarts: Uarts;
  readonly #marker: FrameMarker;
  readonly #during: (window: Window) => Heal;
  #undoSwitch: Heal | undefined;

  /** `during` tells the medium of a new condition, and gives the function that ends it. */
  constructor({ cable, queue, uarts, marker }: Parts, during: (window: Window) => Heal) {
    this.#cable = cable;
    this.#queue = queue;
    this.#uarts = uarts;
    this.#marker = marker;
    this.#during = during;
  }

  /** With no place, nothing gets through at all. With one, each half of a bus lives on. */
  cut(place: CutFields): Heal {
    return this.#part({ total: isWholeCut(place), separates: partingOf(this.#cable.spec, place) });
  }

  noise(bitErrorRate: number, burstLength: number): Heal {
    const noise = { fromNs: this.#queue.now, toNs: Infinity, bitErrorRate, burstLength };
    this.#cable.conditions.noises.push(noise);
    return () => this.#cable.conditions.end(noise, this.#queue.now);
  }

  /** A jam from a tap reaches only what that tap is connected to. Without a tap, every piece of the cable is jammed. */
  jam(tap?: Tap): Heal {
    const jam = { fromNs: this.#queue.now, toNs: Infinity, place: tap?.place };
    this.#cable.conditions.jams.push(jam);
    this.#uarts.wake();
    return this.#upsetting(this.#during(jam));
  }

  drift(tap: Tap, ppm: number): void {
    const group = ppm === 0 && tap.crystal.ppm === 0 ? undefined : this.#uarts.isolate(tap);
    this.#marker.retuning(tap);
    tap.crystal = tap.crystal.detuned(ppm, this.#queue.now);
    group?.detector.retune(tap.crystal);
  }

  intercept(tap: Tap, given: Interceptor): Heal {
    // The same interceptor may be given twice, and each `Heal` must remove only its own copy.
    const interceptor = { ...given };
    tap.interceptors = [...tap.interceptors, interceptor];
    return () => {
      tap.interceptors = tap.interceptors.filter((each) => each !== interceptor);
    };
  }

  /** The tap hears what it sends. */
  echo(tap: Tap): Heal {
    tap.echoes++;
    return () => void tap.echoes--;
  }

  /** What the tap receives is handed over at the end of each window. */
  batch(tap: Tap, windowNs: Ns): Heal {
    const handOver = (reception: Reception) => tap.receive(reception, batcher);
    const batcher = new Batcher(this.#queue, windowNs, tap.framing.kind === "sdlc", handOver);
    this.#uarts.isolate(tap);
    this.#marker.watch(tap);
    tap.batchers.push(batcher);
    return () => {
      batcher.flush();
      remove(tap.batchers, batcher);
    };
  }

  /** The tap neither hears nor is heard. */
  unplug(tap: Tap): Heal {
    const plugIn = this.#upsetting(this.#part(unplugging(tap.place)));
    tap.unplugs++;
    return () => {
      tap.unplugs--;
      plugIn();
    };
  }

  /** A line's switch parts every far end but one, as a cut would. */
  select(node: string): void {
    const unplugged = this.#cable.taps
      .filter((tap) => tap.place.side === 1 && tap.node !== node)
      .map((tap) => tap.place);
    this.#undoSwitch?.();
    this.#undoSwitch = this.#part({
      total: false,
      separates: (a, b) => unplugged.includes(a) || unplugged.includes(b),
    });
  }

  #part(parting: Parting): Heal {
    const cut = { fromNs: this.#queue.now, toNs: Infinity, ...parting };
    this.#cable.conditions.cuts.push(cut);
    return this.#during(cut);
  }

  /** Marks the start and the end of a fault as upsets: events that nodes notice and that no frame shows. */
  #upsetting(heal: Heal): Heal {
    this.#marker.upset();
    return () => {
      this.#marker.upset();
      heal();
    };
  }
}
