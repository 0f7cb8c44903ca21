import type { Timer } from "../kernel/event-queue.ts";
import { firstIndex } from "../kernel/lists.ts";
import type { SendOptions } from "../kernel/step.ts";
import { bitsToNs, type Ns, SECOND } from "../kernel/time.ts";
import type { Framing, Layout } from "./framing.ts";
import type { QueuedSend, Tap } from "./tap.ts";

/** Transmissions that overlap one another. Receivers hear them together, when the last has ended. */
export interface Burst {
  readonly members: Transmission[];
  readonly deliveries: Timer[];
}

/** One run of characters from one tap. Its bits are worked out only if something needs them. */
export class Transmission {
  readonly tap: Tap;
  readonly bytes: Uint8Array;
  readonly options: SendOptions;
  readonly framing: Framing;
  readonly bitRate: number;
  readonly delayedNs: Ns;
  readonly stray: boolean;
  readonly startNs: Ns;
  readonly bitCount: number;
  /** Lowered when the transmission is cut short. */
  bitsOut: number;
  endNs: Ns;
  ended = false;
  aborted = false;
  dropped = false;
  /** A fault made it, or changed when it began or ended. */
  tampered: boolean;
  /** Wire positions that noise or a fault flipped. */
  flips: Set<number> | undefined;
  /** Noise has been drawn for the bits before this position. */
  bitsStruck = 0;
  /** Read-back has compared the bits before this position. */
  bitsCompared = 0;
  carrierEndNs: Ns = Infinity;
  burst: Burst = { members: [this], deliveries: [] };
  endTimer: Timer | undefined;
  readBackTimer: Timer | undefined;
  #layout: Layout | undefined;
  #levels: Uint8Array | undefined;

  constructor(tap: Tap, { bytes, options, delayedNs, stray }: QueuedSend, startNs: Ns) {
    this.framing = tap.framing;
    this.bitRate = tap.bitRate;
    this.delayedNs = delayedNs;
    this.stray = stray;
    this.tampered = stray || delayedNs > 0 || tap.index < 0;
    this.tap = tap;
    this.bytes = bytes;
    this.options = options;
    this.startNs = startNs;
    this.bitCount = tap.framing.bitCount(bytes);
    this.bitsOut = this.bitCount;
    this.endNs = this.timeOfBit(this.bitCount);
  }

  get isBreak(): boolean {
    return false;
  }

  get truncated(): boolean {
    return this.bitsOut < this.bitCount;
  }

  get layout(): Layout {
    this.#layout ??= this.framing.layout(this.bytes, this.options.marked ?? 0);
    return this.#layout;
  }

  /** What the sender drives. */
  get levels(): Uint8Array {
    this.#levels ??= this.framing.levels(this.layout.bits);
    return this.#levels;
  }

  /** What reaches the others, after noise. */
  get damagedLevels(): Uint8Array {
    const flips = this.flips;
    if (!flips) return this.levels;
    return this.framing.levels(this.layout.bits.map((bit, at) => (flips.has(at) ? bit ^ 1 : bit)));
  }

  /** How many whole bytes left. */
  get bytesOut(): number {
    return this.truncated ? this.layout.endOf.findLastIndex((end) => end <= this.bitsOut) + 1 : this.bytes.length;
  }

  timeOfBit(position: number): Ns {
    return this.startNs + bitsToNs(position, this.bitRate);
  }

  /** A fractional wire position. */
  bitAt(t: number): number {
    return ((t - this.startNs) * this.bitRate) / SECOND;
  }

  /** The wire position at which the first character that ends after `t` does so. */
  characterEndAfter(t: Ns): number {
    const ends = this.layout.endOf;
    return ends[firstIndex(ends, (end) => this.timeOfBit(end) > t)] ?? this.bitCount;
  }

  flip(position: number): void {
    this.flips ??= new Set();
    this.flips.add(position);
  }

  /** A transmission that is cut short may have flips on bits that never left. */
  forgetUnsentFlips(): void {
    if (!this.flips) return;
    const sent = [...this.flips].filter((position) => position < this.bitsOut);
    this.flips = sent.length > 0 ? new Set(sent) : undefined;
  }

  get lastFallingEdgeNs(): Ns {
    const levels = this.levels;
    let at = this.bitsOut - 1;
    while (at > 0 && !(levels[at] === 0 && levels[at - 1] === 1)) at--;
    return this.timeOfBit(Math.max(at, 0));
  }
}

const NO_BYTES = new Uint8Array();
const LOW = Uint8Array.of(0);

/** The line held low: one bit, which lasts until `endNs`. */
export class Break extends Transmission {
  override readonly bitCount = 1;
  override bitsOut = 1;
  override endNs = Infinity;

  constructor(tap: Tap, startNs: Ns) {
    super(tap, { bytes: NO_BYTES, options: {}, notBeforeNs: startNs, delayedNs: 0, stray: false }, startNs);
  }

  override get isBreak(): boolean {
    return true;
  }

  override get levels(): Uint8Array {
    return LOW;
  }

  override bitAt(): number {
    return 0;
  }
}
