import { type EventQueue, RANK } from "../kernel/event-queue.ts";
import { remove } from "../kernel/lists.ts";
import type { SendOptions, SendOutcome } from "../kernel/step.ts";
import { interceptBegun, interceptQueued } from "./apply-interceptors.ts";
import type { Cable } from "./cable.ts";
import type { Framing } from "./framing.ts";
import type { Tap } from "./tap.ts";
import { Break, type Burst, Transmission } from "./transmission.ts";

const MAX_QUEUED_SENDS = 256;

/** Senders that never leave a gap between them would otherwise hold back their receivers forever. */
const MAX_BURST_MEMBERS = 1024;

export interface TransmissionObserver {
  began(transmission: Transmission): void;
  ended(transmission: Transmission): void;
  /** The last member of a burst has ended. */
  quiet(burst: Burst): void;
}

/**
 * Runs each tap's queue of transmissions, and gathers those that overlap into bursts.
 *
 * A sender that reads back is compared with the wire at the end of each character, and only while another transmitter
 * or a jam overlaps it. All that it could have seen by then is in the past, so no decision is ever revised.
 */
export class Transmitters {
  readonly #cable: Cable;
  readonly #queue: EventQueue;
  readonly #observer: TransmissionObserver;
  /** In order of starting. A Map that changes this often would keep the garbage collector busy. */
  readonly #sending: Transmission[] = [];

  constructor(cable: Cable, queue: EventQueue, observer: TransmissionObserver) {
    this.#cable = cable;
    this.#queue = queue;
    this.#observer = observer;
  }

  send(tap: Tap, bytes: Uint8Array, options: SendOptions): void {
    if (tap.queue.length >= MAX_QUEUED_SENDS) report(tap, options, { status: "overrun", characters: 0 });
    else if (bytes.length === 0) report(tap, options, { status: "sent", characters: 0 });
    else this.#enqueue(tap, bytes, options);
    this.#startNext(tap);
  }

  abort(tap: Tap): void {
    for (const { options } of this.#clearQueue(tap)) report(tap, options, { status: "aborted", characters: 0 });
    const transmission = this.#sendingAt(tap);
    if (!transmission) return;
    transmission.aborted = true;
    this.#endAtBit(transmission, transmission.characterEndAfter(this.#queue.now));
  }

  /** A break does not stop the transmitter, whose bits are lost under it. */
  setBreak(tap: Tap, on: boolean): void {
    const current = this.#sendingAt(tap, true);
    if (on && !current) this.#begin(new Break(tap, this.#queue.now));
    if (on || !current) return;
    current.endNs = this.#queue.now;
    this.#end(current);
  }

  /** Power is lost: the driver lets go at once, even in mid-character. */
  silence(tap: Tap): void {
    this.#clearQueue(tap);
    for (const transmission of this.#sending) transmission.tampered ||= transmission.tap === tap;
    this.setBreak(tap, false);
    const transmission = this.#sendingAt(tap);
    if (!transmission) return;
    transmission.bitsOut = Math.min(transmission.bitsOut, Math.ceil(transmission.bitAt(this.#queue.now)));
    transmission.endNs = this.#queue.now;
    this.#end(transmission);
  }

  /** A jam has begun or a cut has healed, so a transmission may now meet others that it did not meet before. */
  reconsider(): void {
    for (const transmission of this.#sending) this.#meetOthers(transmission);
  }

  #enqueue(tap: Tap, bytes: Uint8Array, options: SendOptions): void {
    const dueNs = this.#queue.now + Math.round(options.delayNs ?? 0);
    if (tap.interceptors.length === 0) {
      const sent = withinDataBits(bytes, tap.framing);
      tap.queue.push({ bytes: sent, options, notBeforeNs: dueNs, delayedNs: 0, stray: false });
      return;
    }
    for (const send of interceptQueued(tap.interceptors, bytes, options, dueNs)) {
      tap.queue.push({ ...send, bytes: withinDataBits(send.bytes, tap.framing) });
    }
  }

  #sendingAt(tap: Tap, isBreak = false): Transmission | undefined {
    return this.#sending.find((transmission) => transmission.tap === tap && transmission.isBreak === isBreak);
  }

  #clearQueue(tap: Tap) {
    tap.starting?.cancel();
    tap.starting = undefined;
    return tap.queue.splice(0);
  }

  /** `behind` is the transmission that has just ended at this tap, and may have kept the next one waiting. */
  #startNext(tap: Tap, behind?: Transmission): void {
    const next = tap.queue[0];
    if (!next || tap.starting || this.#sendingAt(tap)) return;
    if (next.notBeforeNs > this.#queue.now) {
      tap.starting = this.#queue.at(next.notBeforeNs, RANK.medium, () => {
        tap.starting = undefined;
        this.#startNext(tap);
      });
      return;
    }
    tap.queue.shift();
    const transmission = new Transmission(tap, next, this.#queue.now);
    if (behind?.tampered && next.notBeforeNs < this.#queue.now) transmission.tampered = true;
    if (tap.interceptors.length > 0) interceptBegun(transmission);
    transmission.endTimer = this.#queue.at(transmission.endNs, RANK.medium, () => this.#end(transmission));
    this.#begin(transmission);
  }

  #begin(transmission: Transmission): void {
    this.#sending.push(transmission);
    this.#observer.began(transmission);
    this.#meetOthers(transmission);
  }

  #meetOthers(transmission: Transmission): void {
    const cable = this.#cable;
    const now = this.#queue.now;
    const { tap } = transmission;
    if (cable.conditions.isJammed(tap.place, now)) this.#readBackNext(transmission);
    for (const other of transmission.dropped ? [] : cable.recent) {
      if (other.burst === transmission.burst || other.dropped || now >= other.endNs + cable.delayBoundNs) continue;
      const passing = now < other.endNs + cable.delay(other.tap, tap);
      if (!passing || !cable.share(other.tap, tap) || !cable.conditions.connects(other.tap.place, tap.place, now))
        continue;
      this.#merge(other.burst, transmission.burst);
    }
  }

  #merge(into: Burst, from: Burst): void {
    // What has not reached its receivers yet may now reach them garbled.
    for (const delivery of [...into.deliveries.splice(0), ...from.deliveries]) delivery.cancel();
    for (const member of from.members) {
      member.burst = into;
      into.members.push(member);
    }
    for (const member of into.members) this.#readBackNext(member);
  }

  #readBackNext(transmission: Transmission): void {
    if (!transmission.options.readBack || transmission.ended || transmission.readBackTimer) return;
    const position = transmission.characterEndAfter(this.#queue.now);
    if (position >= transmission.bitsOut) return;
    transmission.readBackTimer = this.#queue.at(transmission.timeOfBit(position), RANK.medium, () => {
      transmission.readBackTimer = undefined;
      if (this.#cable.overridden(transmission, transmission.bitsCompared, position)) {
        this.#endAtBit(transmission, position);
        return;
      }
      transmission.bitsCompared = position;
      if (this.#isOverlapped(transmission)) this.#readBackNext(transmission);
    });
  }

  #isOverlapped(transmission: Transmission): boolean {
    const now = this.#queue.now;
    const lingerNs = this.#cable.delayBoundNs;
    return (
      this.#cable.conditions.isJammed(transmission.tap.place, now) ||
      transmission.burst.members.some((other) => other !== transmission && now < other.endNs + lingerNs)
    );
  }

  #endAtBit(transmission: Transmission, position: number): void {
    transmission.bitsOut = Math.min(transmission.bitsOut, position);
    transmission.endNs = transmission.timeOfBit(transmission.bitsOut);
    transmission.endTimer?.cancel();
    transmission.endTimer = this.#queue.at(transmission.endNs, RANK.medium, () => this.#end(transmission));
  }

  #end(transmission: Transmission): void {
    const { tap, burst, options } = transmission;
    transmission.ended = true;
    transmission.endTimer?.cancel();
    transmission.readBackTimer?.cancel();
    remove(this.#sending, transmission);
    this.#observer.ended(transmission);
    if (options.report || options.readBack) {
      report(tap, options, { status: this.#statusOf(transmission), characters: transmission.bytesOut });
    }
    if (burst.members.every((member) => member.ended)) this.#observer.quiet(burst);
    else if (burst.members.length > MAX_BURST_MEMBERS) this.#dropEnded(burst);
    this.#startNext(tap, transmission);
  }

  #statusOf(transmission: Transmission): SendOutcome["status"] {
    const { options, burst, startNs, endNs, bitsCompared, bitsOut } = transmission;
    const disturbed = burst.members.length > 1 || this.#cable.conditions.disturbs(startNs, endNs);
    if (options.readBack && disturbed && this.#cable.overridden(transmission, bitsCompared, bitsOut)) return "mismatch";
    return transmission.aborted && transmission.truncated ? "aborted" : "sent";
  }

  #dropEnded(burst: Burst): void {
    const members = burst.members.splice(0);
    for (const member of members) if (!member.ended) burst.members.push(member);
    this.#observer.quiet({ members: members.filter((member) => member.ended), deliveries: [] });
  }
}

/** A character of fewer than eight data bits leaves out the high ones. */
function withinDataBits(bytes: Uint8Array, { format }: Framing): Uint8Array {
  return format === undefined || format[0] === "8" ? bytes : bytes.map((byte) => byte % 2 ** Number(format[0]));
}

function report(tap: Tap, options: SendOptions, outcome: SendOutcome): void {
  if (tap.powered && (options.report || options.readBack)) tap.signal({ type: "sent", outcome });
}
