import { type EventQueue, RANK } from "../kernel/event-queue.ts";
import type { Listening, Reception } from "../kernel/step.ts";
import { type Ns, SECOND } from "../kernel/time.ts";
import type { Arrival, Cable } from "./cable.ts";
import type { Window } from "./conditions.ts";
import type { Unit } from "./framing.ts";
import { ReceptionBuilder } from "./reception-builder.ts";
import { type Tap, usesUart } from "./tap.ts";
import type { Burst, Transmission } from "./transmission.ts";

/** Units already assembled in one burst, by the waveform that they came from. */
type Views = Map<string, Unit[]>;

const FIRST_BYTE = [0];
const NO_TAPS: ReadonlySet<Tap> = new Set();

/** Decides who hears what when a burst ends, and hands it over after the propagation delay. */
export class Receivers {
  readonly #cable: Cable;
  readonly #queue: EventQueue;
  readonly #unfiltered = new Set<Tap>();
  readonly #byAddress = new Map<number, Set<Tap>>();

  constructor(cable: Cable, queue: EventQueue) {
    this.#cable = cable;
    this.#queue = queue;
  }

  /** `undefined` stops the tap from hearing anything. */
  setAddresses(tap: Tap, addresses: Listening["addresses"] | undefined): void {
    this.#unfiltered.delete(tap);
    if (tap.listening.addresses !== "all") {
      for (const address of tap.listening.addresses) this.#byAddress.get(address)?.delete(tap);
    }
    if (addresses === "all") this.#unfiltered.add(tap);
    for (const address of addresses === "all" ? [] : (addresses ?? [])) {
      this.#byAddress.set(address, (this.#byAddress.get(address) ?? new Set<Tap>()).add(tap));
    }
  }

  deliver(burst: Burst): void {
    const first = burst.members[0];
    if (!first || first.dropped) return;
    const { startNs, endNs, flips, truncated } = first;
    const alone = burst.members.length === 1 && !this.#cable.conditions.disturbs(startNs, endNs);
    if (alone && !flips && !truncated && !first.isBreak) {
      this.#deliverIntact(first);
      return;
    }
    const views: Views = new Map();
    for (const tap of this.#cable.taps) this.#deliverAssembled(burst, tap, views);
  }

  /** The common case: no bits are worked out, and only the taps whose filter matches are visited. */
  #deliverIntact(transmission: Transmission): void {
    const { bytes, burst, startNs, endNs, tap: sender } = transmission;
    const { addressing } = this.#cable.spec.framing;
    const markedCount = addressing === "ninth-bit" ? Math.min(transmission.options.marked ?? 0, bytes.length) : 0;
    const whole: Reception =
      markedCount > 0 ? { bytes, marked: Array.from({ length: markedCount }, (_, index) => index) } : { bytes };
    for (const tap of this.#addressed(transmission, addressing === "first-byte" ? 1 : markedCount)) {
      if (
        rateOf(tap, transmission) === transmission.bitRate &&
        tap.framing.format === transmission.framing.format &&
        tap.poweredSinceNs <= startNs
      ) {
        this.#handOver(burst, tap, whole, endNs + this.#cable.delay(sender, tap));
      } else {
        this.#deliverAssembled(burst, tap, new Map());
      }
    }
  }

  /**
   * The taps that a transmission reaches and whose filters pass one of its first bytes, in their order on the medium.
   */
  #addressed(transmission: Transmission, addressCount: number): Tap[] {
    const taps: Tap[] = [];
    const reaches = (tap: Tap) => this.#cable.reaches(transmission, tap, transmission.startNs);
    for (const tap of this.#unfiltered) if (reaches(tap)) taps.push(tap);
    for (let index = 0; index < addressCount; index++) {
      for (const tap of this.#byAddress.get(transmission.bytes[index] ?? -1) ?? NO_TAPS) {
        if (reaches(tap) && (index === 0 || !taps.includes(tap))) taps.push(tap);
      }
    }
    return taps.length > 1 ? taps.sort((a, b) => a.index - b.index) : taps;
  }

  #deliverAssembled(burst: Burst, tap: Tap, views: Views): void {
    const cable = this.#cable;
    if (!tap.powered || usesUart(tap.listening)) return;
    const arrivesAt = ({ transmission }: Arrival) => transmission.endNs + cable.delay(transmission.tap, tap);
    const arrivals = cable.arrivals(burst.members, tap).filter((arrival) => arrivesAt(arrival) > tap.heardUntilNs);
    if (!arrivals.some(({ transmission }) => cable.hears(tap, transmission.tap))) return;

    const bitRate = rateOf(tap, arrivals[0]?.transmission ?? tap);
    const jams = keyOfWindows(cable.conditions.jamsAt(tap.place));
    const key = `${bitRate} ${tap.framing.format} ${jams} ${arrivals.map(keyOfArrival).join()}`;
    const units = views.get(key) ?? tap.framing.assemble(cable.signal(arrivals, tap, true), SECOND / bitRate);
    views.set(key, units);

    const heard = units.filter((unit) => unit.fromNs >= tap.poweredSinceNs && !cable.wasDeaf(tap, burst.members, unit));
    const atNs = Math.max(this.#queue.now, ...arrivals.map(arrivesAt));
    const receptions = cable.spec.framing.kind === "sdlc" ? heard.map((frame) => [frame]) : [heard];
    for (const parts of receptions) if (parts.length > 0) this.#handOver(burst, tap, join(parts), atNs);
  }

  #handOver(burst: Burst, tap: Tap, heard: Reception, atNs: Ns): void {
    const reception = this.#filter(heard, tap.listening.addresses);
    if (!reception) return;
    const poweredSinceNs = tap.poweredSinceNs;
    const timer = this.#queue.at(atNs, RANK.medium, () => {
      if (tap.poweredSinceNs !== poweredSinceNs) return;
      tap.heardUntilNs = atNs;
      tap.receive(reception);
    });
    burst.deliveries.push(timer);
  }

  /** Receivers may share the bytes, since a node's port copies what it is given. */
  #filter(heard: Reception, addresses: Listening["addresses"]): Reception | undefined {
    const { bytes, marked, broken, badParity, breaks } = heard;
    const candidates = this.#cable.spec.framing.addressing === "first-byte" ? FIRST_BYTE : marked;
    const from = addresses === "all" ? 0 : candidates?.find((index) => addresses.includes(bytes[index] ?? -1));
    if (from === undefined) return undefined;
    if (from === 0) return heard;
    return {
      bytes: bytes.slice(from),
      marked: indexesFrom(from, marked),
      broken: indexesFrom(from, broken),
      badParity: indexesFrom(from, badParity),
      breaks: indexesFrom(from, breaks),
    };
  }
}

const keyOfWindows = (windows: readonly Window[]) => windows.map(({ fromNs, toNs }) => `${fromNs}-${toNs}`).join("+");

function keyOfArrival({ transmission: { tap, startNs, isBreak }, delayNs, blockages }: Arrival): string {
  return `${tap.index}/${startNs}/${isBreak}/${delayNs}/${keyOfWindows(blockages)}`;
}

/** The rate at which a tap samples: the sender's if that clocks it, and otherwise its own. */
function rateOf({ bitRate, framing }: Tap, sender: { readonly bitRate: number }): number {
  return framing.usesClockPair?.(bitRate) && framing.usesClockPair(sender.bitRate) ? sender.bitRate : bitRate;
}

function indexesFrom(from: number, indexes?: readonly number[]): number[] | undefined {
  const kept = indexes?.filter((index) => index >= from).map((index) => index - from);
  return kept?.length ? kept : undefined;
}

function join(units: readonly Unit[]): Reception {
  const whole = new ReceptionBuilder();
  for (const unit of units) {
    whole.addBytes(unit.bytes);
    if (unit.marked) whole.markLast("marked");
    if (unit.broken) whole.markLast("broken");
    if (unit.badParity) whole.markLast("badParity");
    if (unit.isBreak) whole.markLast("breaks");
  }
  return whole.build();
}
