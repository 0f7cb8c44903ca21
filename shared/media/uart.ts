/**
 * A receiver that hands over each character as it ends, as a UART does. Other receivers get a whole
 * transmission at once, which is far cheaper, so only a port that asks for this pays for it.
 */
import { type EventQueue, RANK, type Timer } from "../kernel/event-queue.ts";
import type { Reception } from "../kernel/step.ts";
import { SECOND } from "../kernel/time.ts";
import type { Cable } from "./cable.ts";
import { anyCovers } from "./conditions.ts";
import { type CharacterReader, type Level, OVERSAMPLING, type Unit } from "./framing.ts";
import type { Tap } from "./tap.ts";
import type { Transmission } from "./transmission.ts";

const FIRST = [0];

export interface UartWire {
  readonly cable: Cable;
  readonly queue: EventQueue;
  /** Decides the noise on every bit that has left a transmitter by now. */
  applyNoise(): void;
}

export interface UartUser {
  /** Where it listens, and with which settings. */
  readonly tap: Tap;
  receive(character: Reception): void;
  /** Only for a port that listens for `startBits`. */
  startBit?(dueInNs: number): void;
}

export class Uart {
  readonly #user: UartUser;
  readonly #cable: Cable;
  readonly #queue: EventQueue;
  readonly #applyNoise: () => void;
  /** The search for a start bit has got this far, and last saw this level. */
  #searchedToNs: number;
  #level: Level = 1;
  #nextLook: Timer | undefined;
  #nextLookNs = 0;

  /** `like` is the UART whose state it begins in. */
  constructor({ cable, queue, applyNoise }: UartWire, user: UartUser, like?: Uart) {
    this.#user = user;
    this.#cable = cable;
    this.#queue = queue;
    this.#applyNoise = applyNoise;
    this.#searchedToNs = like ? like.#searchedToNs : queue.now;
    if (!like?.isBusy) return;
    this.#level = like.#level;
    this.#lookAt(like.#nextLookNs);
  }

  get isBusy(): boolean {
    return this.#nextLook !== undefined;
  }

  /** The time from which this UART has yet to read the wire, or Infinity while it rests. */
  get busyFromNs(): number {
    return this.#nextLook ? this.#searchedToNs : Infinity;
  }

  /** A transmission or a jam has begun. */
  wake(): void {
    if (this.#nextLook) return;
    this.#searchedToNs = this.#queue.now + this.#tickNs / 2;
    this.#level = 1;
    this.#lookAt(this.#searchedToNs + this.#betweenLooksNs);
  }

  stop(): void {
    this.#nextLook?.cancel();
    this.#nextLook = undefined;
  }

  get #tap(): Tap {
    return this.#user.tap;
  }

  get #tickNs(): number {
    return SECOND / this.#tap.bitRate / OVERSAMPLING;
  }

  /** From a start bit's edge until the character is handed over. */
  get #characterNs(): number {
    const { bits, decidedAfter } = this.#reader;
    return ((this.#user.startBit ? decidedAfter : bits) * SECOND) / this.#tap.bitRate;
  }

  get #betweenLooksNs(): number {
    return this.#user.startBit ? SECOND / this.#tap.bitRate : this.#characterNs;
  }

  get #reader(): CharacterReader {
    return this.#tap.framing.characters as CharacterReader;
  }

  #lookAt(t: number): void {
    this.#nextLookNs = Math.ceil(t);
    this.#nextLook = this.#queue.at(this.#nextLookNs, RANK.medium, () => this.#look());
  }

  /** Reads only the past, so a later collision or fault never revises what was handed over. */
  #look(): void {
    const { now } = this.#queue;
    const tickNs = this.#tickNs;
    this.#applyNoise();
    const audible = this.#audible();
    const signal = this.#cable.signal(this.#cable.arrivals(audible, this.#tap), this.#tap, true);
    for (; this.#searchedToNs <= now; this.#searchedToNs += tickNs) {
      const t = this.#searchedToNs;
      const level = signal.levelAt(t) ?? 1;
      const falls = this.#level === 1 && level === 0;
      if (falls && t + this.#characterNs > now) {
        this.#lookAt(t + this.#characterNs);
        this.#user.startBit?.(this.#nextLookNs - now);
        return;
      }
      const character = falls ? this.#reader.read(signal, t, tickNs * OVERSAMPLING) : undefined;
      this.#level = character ? (character.broken ? 0 : 1) : level;
      if (!character) continue;
      this.#searchedToNs = character.toNs;
      this.#handOver(character);
    }
    // A transmission behind a cut counts too, since the cut may end first.
    const { delayBoundNs, conditions } = this.#cable;
    const active = audible.some(({ endNs }) => endNs + delayBoundNs > now) || anyCovers(conditions.jams, now);
    if (active) this.#lookAt(now + this.#betweenLooksNs);
    else this.#nextLook = undefined;
  }

  #audible(): Transmission[] {
    const cable = this.#cable;
    const tap = this.#tap;
    return cable.recent.filter(
      ({ tap: sender, endNs }) => endNs + cable.delayBoundNs >= this.#searchedToNs && cable.hears(tap, sender),
    );
  }

  #handOver(character: Unit): void {
    const cable = this.#cable;
    if (cable.sharesWires && cable.wasDeaf(this.#tap, cable.recent, character)) return;
    const { bytes, broken, badParity, isBreak } = character;
    const parity = this.#user.startBit && this.#tap.framing.format?.[1];
    const reception: Reception = {
      bytes: new Uint8Array(bytes),
      marked: parity === (badParity ? "S" : "M") ? FIRST : undefined,
      broken: broken ? FIRST : undefined,
      badParity: badParity ? FIRST : undefined,
      breaks: isBreak ? FIRST : undefined,
    };
    this.#user.receive(reception);
  }
}
