/**
 * The UARTs of the taps that ask for characters or for an idle line. Taps of the second kind share one for as long as
 * they would all hear the same, so a listener that is not addressed costs next to nothing. Whatever could make them
 * differ splits their group first, and groups that have come to rest are joined again.
 */
import type { EventQueue } from "../kernel/event-queue.ts";
import { remove } from "../kernel/lists.ts";
import type { IdleTimes, Listening } from "../kernel/step.ts";
import type { Cable } from "./cable.ts";
import { type GroupOwner, IdleGroup } from "./idle-group.ts";
import type { Tap } from "./tap.ts";
import { Uart, type UartWire } from "./uart.ts";

const sameTimes = (a?: IdleTimes, b?: IdleTimes) => a?.afterNs === b?.afterNs && a?.gapNs === b?.gapNs;

export class Uarts {
  readonly #cable: Cable;
  readonly #queue: EventQueue;
  readonly #owner: GroupOwner;
  readonly #perCharacter = new Map<Tap, Uart>();
  readonly #groupOf = new Map<Tap, IdleGroup>();
  #groups: IdleGroup[] = [];

  constructor(wire: UartWire, isReceiving: (tap: Tap) => boolean, isWholeFrame: GroupOwner["isWholeFrame"]) {
    const { cable, queue } = wire;
    this.#cable = cable;
    this.#queue = queue;
    this.#owner = {
      queue,
      wire,
      isWholeFrame,
      isReceiving: (group) => {
        if (cable.recent.every(({ endNs }) => endNs + cable.delayBoundNs < queue.now)) return false;
        this.#split(group, isReceiving);
        return isReceiving(group.tap);
      },
    };
  }

  /** The earliest time from which any UART has yet to read the wire. */
  get busyFromNs(): number {
    let fromNs = Infinity;
    if (this.#isUnused) return fromNs;
    for (const uart of this.#perCharacter.values()) fromNs = Math.min(fromNs, uart.busyFromNs);
    for (const { uart } of this.#groups) fromNs = Math.min(fromNs, uart.busyFromNs);
    return fromNs;
  }

  hasCharacters(tap: Tap): boolean {
    return this.#groupOf.get(tap)?.detector.hasCharacters ?? false;
  }

  listen(tap: Tap, { characters, idle, startBits }: Listening): void {
    const perCharacter = !!characters && !idle;
    if (
      perCharacter === this.#perCharacter.has(tap) &&
      !startBits === !tap.listening.startBits &&
      sameTimes(idle || undefined, this.#groupOf.get(tap)?.detector.times)
    )
      return;
    this.#stop(tap);
    const uart = idle ? this.#startGroup(tap, idle) : perCharacter ? this.#startAlone(tap, !!startBits) : undefined;
    if (this.#cable.recent.some(({ ended }) => !ended)) uart?.wake();
  }

  /**
   * Moves a tap to a group of its own, and gives that group. Call it before the tap changes in a way that the others do
   * not.
   */
  isolate(tap: Tap): IdleGroup | undefined {
    const group = this.#groupOf.get(tap);
    if (!group || group.taps.length === 1) return group;
    remove(group.taps, tap);
    return this.#add([tap], group.detector.times, group);
  }

  /** A transmission or a jam has begun. */
  wake(): void {
    if (this.#isUnused) return;
    this.#joinResting();
    this.regroup();
    for (const uart of this.#perCharacter.values()) uart.wake();
    for (const { uart } of this.#groups) uart.wake();
  }

  /** Parts the taps that the recent transmissions and the cable's conditions reach differently. */
  regroup(): void {
    if (this.#groups.length === 0) return;
    const cable = this.#cable;
    const { cuts, jams, holds } = cable.conditions;
    for (const { tap: sender, endNs } of cable.recent) {
      if (endNs + cable.delayBoundNs < Math.min(this.#queue.now, this.busyFromNs)) continue;
      this.isolate(sender);
      if (!cable.isAlikeAtEveryTap)
        this.#splitAll((tap) => cable.feeds(sender, tap) && cable.resolvedDelay(sender, tap));
    }
    for (const cut of cuts) {
      for (const { place } of [...cable.recent.map(({ tap }) => tap), ...holds, ...jams]) {
        this.#splitAll((tap) => cut.separates(place ?? tap.place, tap.place));
      }
    }
  }

  get #isUnused(): boolean {
    return this.#perCharacter.size === 0 && this.#groups.length === 0;
  }

  #startAlone(tap: Tap, startBits: boolean): Uart {
    const uart = new Uart(this.#owner.wire, {
      tap,
      receive: (character) => tap.receive(character),
      startBit: startBits ? (dueInNs) => tap.signal({ type: "start-bit", dueInNs }) : undefined,
    });
    this.#perCharacter.set(tap, uart);
    return uart;
  }

  #startGroup(tap: Tap, times: IdleTimes): Uart {
    const { uart, detector } = this.#add([tap], times);
    tap.gather = (reception) => this.#groupOf.get(tap)?.detector.add(reception);
    detector.restart();
    return uart;
  }

  #stop(tap: Tap): void {
    this.#perCharacter.get(tap)?.stop();
    this.#perCharacter.delete(tap);
    const group = this.isolate(tap);
    if (!group) return;
    group.stop();
    remove(this.#groups, group);
    this.#groupOf.delete(tap);
    tap.gather = undefined;
    tap.others = 0;
  }

  #add(taps: Tap[], times: IdleTimes, like?: IdleGroup): IdleGroup {
    const group = new IdleGroup(this.#owner, taps, times, like);
    this.#groups.push(group);
    for (const tap of taps) this.#groupOf.set(tap, group);
    return group;
  }

  #splitAll(keyOf: (tap: Tap) => unknown): void {
    for (const group of [...this.#groups]) this.#split(group, keyOf);
  }

  #split(group: IdleGroup, keyOf: (tap: Tap) => unknown): void {
    const parts = new Map<unknown, Tap[]>();
    for (const tap of group.taps) {
      const key = keyOf(tap);
      const part = parts.get(key);
      if (part) part.push(tap);
      else parts.set(key, [tap]);
    }
    const [kept = [], ...others] = parts.values();
    group.taps = kept;
    for (const taps of others) this.#add(taps, group.detector.times, group);
  }

  #joinResting(): void {
    if (this.#groups.length < 2) return;
    const byKey = new Map<string, IdleGroup>();
    // The largest first, so that few taps move.
    this.#groups = this.#groups
      .sort((a, b) => b.taps.length - a.taps.length)
      .filter((group) => {
        const key = group.restingKey;
        const into = key === undefined ? undefined : byKey.get(key);
        if (!into && key !== undefined) byKey.set(key, group);
        if (!into) return true;
        into.taps.push(...group.taps);
        for (const tap of group.taps) this.#groupOf.set(tap, into);
        return false;
      });
  }
}
