import type { Ns } from "../kernel/time.ts";
import { bitsToNs } from "../kernel/time.ts";
import { anyCovers, Conditions, spans, type Window } from "./conditions.ts";
import { type Level, OVERSAMPLING, type Signal, type Unit } from "./framing.ts";
import { type MediumSpec, sharesWires } from "./spec.ts";
import { Tap } from "./tap.ts";
import { delayBetween, delayBound, placeOfTap } from "./topology.ts";
import type { Transmission } from "./transmission.ts";

/** One transmission as it reaches one tap. */
export interface Arrival {
  readonly transmission: Transmission;
  readonly delayNs: Ns;
  /** The spans in which it was kept from the tap, as by a cut. */
  readonly blockages: readonly Window[];
}

/** The physics of a medium: who hears whom, how late, and what level results. */
export class Cable {
  readonly spec: MediumSpec;
  readonly taps: readonly Tap[];
  readonly conditions = new Conditions();
  readonly delayBoundNs: Ns;
  /** Transmissions that are under way, still travelling, or still holding the carrier signal. */
  recent: Transmission[] = [];
  readonly #stepNs: Ns;

  constructor(spec: MediumSpec) {
    this.#stepNs = Math.max(1, bitsToNs(1 / OVERSAMPLING, spec.bitRate));
    this.spec = spec;
    this.taps = spec.taps.map(({ node, port, bitRate = spec.bitRate }, index) => {
      const label = spec.taps.some((other) => other.node === node && other.port !== port) ? port : undefined;
      return new Tap(index, node, label, placeOfTap(spec, index), { bitRate, framing: spec.framing });
    });
    this.delayBoundNs = delayBound(
      spec,
      this.taps.map((tap) => tap.place),
    );
  }

  delay(a: Tap, b: Tap): Ns {
    return delayBetween(this.spec, a.place, b.place);
  }

  get sharesWires(): boolean {
    return sharesWires(this.spec);
  }

  /** Whether a transmission reaches every other tap with no delay that a receiver could resolve. */
  get isAlikeAtEveryTap(): boolean {
    return this.spec.kind === "bus" && this.#isShort;
  }

  get #isShort(): boolean {
    return 2 * this.delayBoundNs < this.#stepNs;
  }

  /** Whether two taps drive the same pair of wires. */
  share(a: Tap, b: Tap): boolean {
    return this.sharesWires || a.place.side === b.place.side;
  }

  /** Whether one tap's transmitter is wired to another's receiver, cuts aside. */
  feeds(sender: Tap, receiver: Tap): boolean {
    return this.spec.kind === "bus" ? sender !== receiver : sender.place.side !== receiver.place.side;
  }

  /** Whether a tap hears a sender: the sender feeds it, or it is the sender itself and its adapter echoes. */
  hears(receiver: Tap, sender: Tap): boolean {
    return sender === receiver ? receiver.hearsItself : this.feeds(sender, receiver);
  }

  reaches(transmission: Transmission, tap: Tap, t: Ns): boolean {
    const sender = transmission.tap;
    if (transmission.dropped || !this.hears(tap, sender)) return false;
    return this.conditions.isDriven(sender.place, t) && this.conditions.connects(sender.place, tap.place, t);
  }

  /**
   * The delay, rounded to the finest step that a receiver resolves. The taps of a short bus then all see one waveform,
   * which is worked out once.
   */
  resolvedDelay(sender: Tap, tap: Tap): Ns {
    return this.#isShort ? 0 : Math.round(this.delay(sender, tap) / this.#stepNs) * this.#stepNs;
  }

  arrivals(transmissions: readonly Transmission[], tap: Tap): Arrival[] {
    const arrivals: Arrival[] = [];
    for (const transmission of transmissions) {
      const { tap: sender, startNs, endNs } = transmission;
      const blockages = this.conditions.blockages(sender.place, tap.place, startNs, endNs);
      if (transmission.dropped || blockages.some((window) => spans(window, startNs, endNs))) continue;
      arrivals.push({ transmission, delayNs: this.resolvedDelay(sender, tap), blockages });
    }
    return arrivals;
  }

  /** Merges arrivals under the dominance rule, with the jams that reach the tap. Noise is left out for a sender reading back. */
  signal(arrivals: readonly Arrival[], tap: Tap, withNoise: boolean): Signal {
    const { dominant } = this.spec;
    const jams = this.conditions.jamsAt(tap.place);
    const sources = arrivals.map(({ transmission, delayNs, blockages }) => ({
      transmission,
      delayNs,
      blockages,
      fromNs: transmission.startNs + delayNs,
      toNs: transmission.endNs + delayNs,
      levels: withNoise ? transmission.damagedLevels : transmission.levels,
    }));
    // Longest-lived first, so that a sample late in a long frame need not look at the rest.
    sources.sort((a, b) => b.toNs - a.toNs);
    return {
      fromNs: Math.min(...sources.map((source) => source.fromNs)),
      toNs: sources[0]?.toNs ?? -Infinity,
      levelAt(t) {
        if (anyCovers(jams, t)) return dominant;
        let merged: Level | undefined;
        for (const { transmission, delayNs, blockages, fromNs, toNs, levels } of sources) {
          if (t >= toNs) break;
          if (t < fromNs || anyCovers(blockages, t - delayNs)) continue;
          const level = levels[Math.floor(transmission.bitAt(t - delayNs))];
          if (level === dominant) return dominant;
          if (level !== undefined) merged = dominant ? 0 : 1;
        }
        return merged;
      },
    };
  }

  /** Whether a tap missed a unit because it was sending: a transceiver's receiver is off while it drives the same wires. */
  wasDeaf(tap: Tap, among: readonly Transmission[], { fromNs, toNs }: Unit): boolean {
    if (tap.hearsItself) return false;
    const isOwn = ({ tap: sender, startNs, endNs }: Transmission) =>
      sender === tap && fromNs + 1 < endNs && toNs > startNs;
    if (!among.some(isOwn)) return false;
    return !this.conditions.blockages(tap.place, tap.place, fromNs, toNs).some((off) => spans(off, fromNs, toNs));
  }

  /** What else is on the wire at a sender's own tap during its transmission. */
  rivals(transmission: Transmission): Arrival[] {
    const others = transmission.burst.members.filter((member) => member !== transmission);
    return this.arrivals(others, transmission.tap).filter(
      ({ transmission: other, delayNs }) =>
        other.startNs + delayNs < transmission.endNs && other.endNs + delayNs > transmission.startNs,
    );
  }

  /** Whether the wire at the sender's tap differed from what it drove, between two wire positions. */
  overridden(transmission: Transmission, fromBit: number, toBit: number): boolean {
    const { dominant } = this.spec;
    const others = this.signal(this.rivals(transmission), transmission.tap, false);
    for (let at = fromBit; at < toBit; at++) {
      if (transmission.levels[at] === dominant) continue;
      if (others.levelAt(transmission.timeOfBit(at + 0.5)) === dominant) return true;
    }
    return false;
  }
}
