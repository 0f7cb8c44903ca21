import { type EventQueue, RANK, type Timer } from "../kernel/event-queue.ts";
import { SENSE } from "../kernel/step.ts";
import type { Ns } from "../kernel/time.ts";
import type { Cable } from "./cable.ts";
import type { Tap } from "./tap.ts";
import type { Transmission } from "./transmission.ts";

interface Watch {
  on: boolean;
  lookAtNs: Ns;
  timer?: Timer;
}

/**
 * Carrier is worked out on demand. Only a tap that watches it costs events: it has one timer, for the next possible
 * change.
 */
export class CarrierSense {
  readonly #cable: Cable;
  readonly #queue: EventQueue;
  readonly #latencyNs: Ns;
  readonly #watches = new Map<Tap, Watch>();

  constructor(cable: Cable, queue: EventQueue) {
    this.#cable = cable;
    this.#queue = queue;
    this.#latencyNs = cable.spec.kind === "bus" ? cable.spec.carrierLatencyNs : 0;
  }

  /** When a transmission that has ended stops mattering to anyone's carrier. */
  forgottenAt({ carrierEndNs }: Transmission): Ns {
    return carrierEndNs + this.#cable.delayBoundNs + this.#latencyNs;
  }

  /** From when the tap's `SENSE` bits stay as they are at `toNs`, if no event comes first. */
  steadyFrom(tap: Tap, toNs: Ns): Ns {
    let fromNs = 0;
    for (const transmission of this.#cable.recent) {
      if (!this.#isSensed(transmission, tap)) continue;
      const { startNs, endNs, carrierEndNs } = transmission;
      const lagNs = this.#lagOf(transmission, tap);
      for (const edgeNs of [startNs + lagNs, endNs + lagNs - this.#latencyNs, carrierEndNs + lagNs]) {
        if (edgeNs <= toNs) fromNs = Math.max(fromNs, edgeNs);
      }
    }
    return fromNs;
  }

  /** The tap's `SENSE` bits, now or at a time before the next event. */
  sense(tap: Tap, t = this.#queue.now): number {
    const cable = this.#cable;
    const onBus = cable.spec.kind === "bus";
    let bits = (onBus ? cable.conditions.isJammed(tap.place, t) : this.#hasFarEnd(tap)) ? SENSE.carrier : 0;
    for (const transmission of cable.recent) {
      if (t >= this.forgottenAt(transmission) || !this.#isSensed(transmission, tap)) continue;
      const sentAtNs = t - cable.delay(transmission.tap, tap);
      if (sentAtNs - this.#latencyNs < transmission.startNs) continue;
      if (onBus && sentAtNs - this.#latencyNs < transmission.carrierEndNs) bits |= SENSE.carrier;
      if (transmission.tap !== tap && sentAtNs < transmission.endNs) bits |= SENSE.receiving;
      if (bits === (SENSE.carrier | SENSE.receiving)) break;
    }
    return bits;
  }

  watch(tap: Tap, wanted: boolean): void {
    if (wanted === this.#watches.has(tap)) return;
    if (wanted) {
      const watch = { on: this.#isOn(tap), lookAtNs: Infinity };
      this.#watches.set(tap, watch);
      this.#lookAt(tap, watch, this.#nextChange(tap, watch.on));
    } else {
      this.#watches.get(tap)?.timer?.cancel();
      this.#watches.delete(tap);
    }
  }

  /** A transmission has begun or ended, so each watching tap looks again when that edge reaches it. */
  expect(transmission: Transmission): void {
    if (this.#watches.size === 0 || this.#cable.spec.kind === "line") return;
    for (const [tap, watch] of this.#watches) {
      if (watch.on !== transmission.ended) continue;
      const edgeNs = watch.on ? transmission.carrierEndNs : transmission.startNs;
      this.#lookAt(tap, watch, edgeNs + this.#lagOf(transmission, tap));
    }
  }

  /** Power, a cut, a driver or a jam has changed. */
  reconsider(): void {
    for (const [tap, watch] of this.#watches) this.#lookAt(tap, watch, this.#queue.now);
  }

  #isOn(tap: Tap): boolean {
    return (this.sense(tap) & SENSE.carrier) !== 0;
  }

  /** The detector sits on the wire, so it senses its own transmitter too. */
  #isSensed(transmission: Transmission, tap: Tap): boolean {
    const { now } = this.#queue;
    if (transmission.tap === tap || this.#cable.reaches(transmission, tap, now)) return true;
    // A carrier signal outlasts its frame, whatever then happens to the wires.
    return now >= transmission.endNs && this.#cable.reaches(transmission, tap, transmission.endNs - 1);
  }

  #lagOf(transmission: Transmission, tap: Tap): Ns {
    return this.#cable.delay(transmission.tap, tap) + this.#latencyNs;
  }

  /** A line with one end only is on a test bench, whose modem gives carrier. */
  #hasFarEnd(tap: Tap): boolean {
    const cable = this.#cable;
    if (cable.taps.length === 1) return true;
    return cable.taps.some(
      (far) => far.powered && cable.feeds(far, tap) && cable.conditions.connects(far.place, tap.place, this.#queue.now),
    );
  }

  /** The earliest that the carrier could change, by the transmissions known so far. */
  #nextChange(tap: Tap, on: boolean): Ns {
    const now = this.#queue.now;
    let rises = Infinity;
    let falls = -Infinity;
    for (const transmission of this.#cable.spec.kind === "bus" ? this.#cable.recent : []) {
      if (!this.#isSensed(transmission, tap)) continue;
      const lagNs = this.#lagOf(transmission, tap);
      if (transmission.startNs + lagNs > now) rises = Math.min(rises, transmission.startNs + lagNs);
      else falls = Math.max(falls, transmission.carrierEndNs + lagNs);
    }
    if (!on) return rises;
    return falls > now ? falls : Infinity;
  }

  #lookAt(tap: Tap, watch: Watch, t: Ns): void {
    if (t >= watch.lookAtNs) return;
    watch.timer?.cancel();
    watch.lookAtNs = t;
    watch.timer = this.#queue.at(t, RANK.medium, () => {
      const on = this.#isOn(tap);
      if (on !== watch.on) tap.signal({ type: "carrier", on });
      watch.on = on;
      watch.lookAtNs = Infinity;
      this.#lookAt(tap, watch, this.#nextChange(tap, on));
    });
  }
}
