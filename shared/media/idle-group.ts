import { type EventQueue, RANK } from "../kernel/event-queue.ts";
import type { IdleTimes, Listening, Reception } from "../kernel/step.ts";
import { IdleDetector, type IdleLine } from "./idle-detector.ts";
import type { Tap } from "./tap.ts";
import { Uart, type UartWire } from "./uart.ts";

export interface GroupOwner {
  readonly queue: EventQueue;
  readonly wire: UartWire;
  /** Whether something is arriving at the group's taps. Those for which the answer differs are first moved out. */
  isReceiving(group: IdleGroup): boolean;
  isWholeFrame(bytes: Uint8Array): boolean;
}

/** A pattern that is cut off by the end counts, since its rest may come after a pause. */
function holds(bytes: Uint8Array, pattern: readonly number[]): boolean {
  const first = pattern[0] ?? -1;
  for (let at = bytes.indexOf(first); at >= 0; at = bytes.indexOf(first, at + 1)) {
    if (pattern.every((byte, offset) => (bytes[at + offset] ?? byte) === byte)) return true;
  }
  return false;
}

function passes(bytes: Uint8Array, { addresses, patterns }: Listening): boolean {
  if (addresses !== "all" && !addresses.includes(bytes[0] ?? -1)) return false;
  return !patterns || patterns.some((pattern) => holds(bytes, pattern));
}

/** Taps that wait for an idle line and are all in one state, so that one UART and one timer serve them. */
export class IdleGroup {
  /** Never empty. */
  taps: Tap[];
  readonly uart: Uart;
  readonly detector: IdleDetector;

  /** `like` is the group whose state it begins in. */
  constructor(owner: GroupOwner, taps: Tap[], times: IdleTimes, like?: IdleGroup) {
    this.taps = taps;
    const line: IdleLine = {
      isReceiving: () => owner.isReceiving(this),
      onIdle: (heard) => this.#handOver(heard, owner),
    };
    this.uart = new Uart(owner.wire, this, like?.uart);
    this.detector = like?.detector.copy(line) ?? new IdleDetector(owner.queue, times, this.tap.crystal, line);
  }

  /** The taps are all in one state, so the first stands for them all. */
  get tap(): Tap {
    return this.taps[0] as Tap;
  }

  /** Groups with equal keys can be joined. A group has no key while it is busy, or while a fault sets its tap apart. */
  get restingKey(): string | undefined {
    const { bitRate, framing, batchers, crystal } = this.tap;
    if (this.uart.isBusy || !this.detector.isIdle || batchers.length > 0 || crystal.ppm !== 0) return undefined;
    const { afterNs, gapNs } = this.detector.times;
    return `${bitRate} ${framing.format} ${afterNs} ${gapNs}`;
  }

  /**
   * A tap with a batcher is alone in its group, and its characters pass through the batcher before they reach the
   * detector.
   */
  receive(character: Reception): void {
    if (this.tap.batchers.length > 0) this.tap.receive(character);
    else this.detector.add(character);
  }

  stop(): void {
    this.uart.stop();
    this.detector.stop();
  }

  /**
   * Each tap gets the reception just before its node's timers of this instant, so the order does not depend on which
   * taps share a group.
   */
  #handOver(heard: Reception, { queue, isWholeFrame }: GroupOwner): void {
    const { bytes, broken, badParity, gaps } = heard;
    let isWhole: boolean | undefined;
    for (const tap of this.taps) {
      if (!passes(bytes, tap.listening)) {
        if (!tap.listening.countOthers || bytes.length === 0) continue;
        isWhole ??= !(broken || badParity || gaps) && isWholeFrame(bytes);
        if (isWhole) {
          tap.others++;
          continue;
        }
      }
      const reception = tap.others > 0 ? { ...heard, others: tap.others } : heard;
      tap.others = 0;
      queue.at(queue.now, RANK.wake + tap.index - 0.5, () => tap.signal({ type: "receive", reception }));
    }
  }
}
