import type { Ns } from "../kernel/time.ts";
import type { FrameEvent, FrameMarks } from "../kernel/trace.ts";
import type { Cable } from "./cable.ts";
import { type Cut, overlaps, spans, type Window } from "./conditions.ts";
import type { Tap } from "./tap.ts";
import type { Transmission } from "./transmission.ts";

const greater = (a: number, b: number) => (Math.abs(a) > Math.abs(b) ? a : b);

/**
 * Gives a test of whether a fault on the cable kept some of a transmission from a tap. For the sender's own tap, the
 * test says whether a fault spoilt the transmission on its way out.
 */
function lossesOf({ conditions }: Cable, { tap: sender, startNs, endNs }: Transmission): (tap: Tap) => boolean {
  const during = (window: Window) => overlaps(window, startNs, endNs);
  const cuts = conditions.cuts.filter(during);
  const holds = conditions.holds.filter(({ byFault }) => byFault);
  return ({ place }) =>
    cuts.some((cut) => cut.total || cut.separates(sender.place, place)) ||
    conditions.jamsAt(place).some(during) ||
    conditions.holdsAt(place, holds).some(during);
}

/** Whether a tap had no power, or was parted from the sender, from the first bit to the last. */
function heardNothing({ conditions }: Cable, { tap: sender, startNs, endNs }: Transmission, tap: Tap): boolean {
  const parts = (cut: Cut) => spans(cut, startNs, endNs) && (cut.total || cut.separates(sender.place, tap.place));
  return tap.poweredSinceNs >= endNs || conditions.cuts.some(parts);
}

/** Works out what faults did to each frame, and remembers what they did between frames. */
export class FrameMarker {
  readonly #cable: Cable;
  /**
   * The taps that have lately had no power, or that have a batcher. On a clear cable, no other can miss a frame or get
   * it late.
   */
  readonly #watched: Set<Tap>;
  #upset = false;
  /** For each tap whose crystal has changed since the last frame, the greatest drift that it had before. */
  readonly #endedDrifts = new Map<Tap, number>();

  constructor(cable: Cable) {
    this.#cable = cable;
    this.#watched = new Set(cable.taps);
  }

  /** A fault has done something that nodes notice and that no frame shows. */
  upset(): void {
    this.#upset = true;
  }

  /** Call it before the tap's crystal changes. */
  retuning(tap: Tap): void {
    if (tap.crystal.ppm !== 0) this.#endedDrifts.set(tap, this.#driftOf(tap));
  }

  /** A tap has lost its power, or has been given a batcher. */
  watch(tap: Tap): void {
    this.#watched.add(tap);
  }

  /** Call it when the transmission has just ended. */
  marksOf(transmission: Transmission, { collided }: FrameEvent): FrameMarks {
    const cable = this.#cable;
    const { tap: sender, startNs } = transmission;
    const isLostTo = cable.conditions.isClear ? undefined : lossesOf(cable, transmission);
    const missedBy: string[] = [];
    const unheardBy: string[] = [];
    const lateFor: string[] = [];
    const lateByNs: Ns[] = [];
    for (const tap of isLostTo ? cable.taps : this.#watched) {
      if (!cable.feeds(sender, tap)) continue;
      if (tap.poweredSinceNs > startNs || isLostTo?.(tap)) {
        missedBy.push(tap.node);
        if (heardNothing(cable, transmission, tap)) unheardBy.push(tap.node);
      } else if (tap.batchers.length > 0) {
        lateFor.push(tap.node);
        lateByNs.push(tap.batchers.reduce((ns, { windowNs }) => ns + windowNs, 0));
      }
    }
    const changed =
      transmission.tampered ||
      transmission.dropped ||
      transmission.flips !== undefined ||
      !!isLostTo?.(sender) ||
      (!!collided && cable.rivals(transmission).some((rival) => rival.transmission.tampered));
    const afterUpset = this.#upset;
    const marks = {
      changed,
      missedBy,
      unheardBy,
      lateFor,
      lateByNs,
      afterUpset,
      echoed: sender.echoes > 0,
      driftPpm: this.#driftOf(sender),
    };
    this.#forget();
    return marks;
  }

  #forget(): void {
    this.#upset = false;
    if (this.#endedDrifts.size > 0) this.#endedDrifts.clear();
    for (const tap of this.#watched) {
      const hearsAll = this.#cable.recent.every(({ startNs }) => tap.poweredSinceNs <= startNs);
      if (hearsAll && tap.batchers.length === 0) this.#watched.delete(tap);
    }
  }

  #driftOf(tap: Tap): number {
    return greater(tap.crystal.ppm, this.#endedDrifts.get(tap) ?? 0);
  }
}
