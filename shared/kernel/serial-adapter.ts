/**
 * The serial device of any guest: it carries characters between the guest and a line, and gives the guest its turns.
 *
 * A turn without events is not journalled, so a replay gives other idle turns than the run did. Nothing that the rest
 * of the network can see may depend on them.
 */
import type { Timer } from "./event-queue.ts";
import {
  CHARACTER_ERROR,
  type Guest,
  type GuestEvent,
  type GuestInput,
  type GuestTurn,
  isForUser,
  NINTH_BIT,
  type TurnCue,
  type UserEvent,
} from "./guest.ts";
import type { JsonObject } from "./json.ts";
import type { NodeEnv } from "./node.ts";
import type { NodeClock } from "./node-clock.ts";
import type { SerialLine } from "./serial-line.ts";
import { type AdapterSettings, SerialTransmitter } from "./serial-transmitter.ts";
import type { Hardware, Reception } from "./step.ts";
import type { Ns } from "./time.ts";

/** What Linux keeps for a terminal that is not being read. Later characters are lost. */
const MAX_UNREAD = 4095;

/** A drifting clock rounds its readings. This margin keeps a character from being expected before it comes. */
const ROUNDING_NS = 2;

export interface AdapterParts {
  readonly env: Pick<NodeEnv, "now" | "after" | "note">;
  readonly clock: NodeClock;
  readonly line: SerialLine;
  readonly guest: Guest;
  readonly settings: AdapterSettings;
  readonly hardware: Hardware;
  readonly epoch: number;
  readonly life: number;
  /** Records a turn's events. Only a real program's turns are recorded. */
  journal?(events: readonly GuestEvent[], cue: TurnCue): void;
  /** Only for firmware: the virtual time of the script's first command to this node from then on. */
  nextCommand?(fromNs: Ns): Ns;
}

export class SerialAdapter {
  readonly #parts: AdapterParts;
  readonly #transmitter: SerialTransmitter;
  readonly #unread: number[] = [];
  #hardware: Hardware;
  #signals = 0;
  #wants: GuestTurn = {};
  #timer: Timer | undefined;
  #characterDueNs: Ns | undefined;
  #gone = false;

  constructor(parts: AdapterParts) {
    const { line, env, clock, guest } = parts;
    this.#parts = parts;
    this.#transmitter = new SerialTransmitter(line, env, parts.settings);
    this.#hardware = parts.hardware;
    line.onReceive = (reception) => this.#receive(reception);
    line.onStartBit = (dueInNs) => {
      this.#characterDueNs = clock.readingAt(clock.virtualNs + dueInNs) + ROUNDING_NS;
      this.#signal(this.#wants.onInput);
    };
    line.onSent = (outcome) => {
      this.#transmitter.sent(outcome);
      this.#signal(this.#wants.onSent);
    };
    // The carrier is always watched, or the node's steps would depend on what idle turns ask for. It seldom changes.
    if (!guest.uncued) line.watchCarrier(() => this.#signal(this.#wants.onCarrier));
    // The first turn waits for a timer, so that every node has powered on by then.
    this.#wakeAt(env.now());
  }

  adjust(hardware: Hardware): void {
    const pulledOut = hardware.unplugged && !this.#hardware.unplugged;
    if (hardware.driftPpm !== this.#hardware.driftPpm) this.nodeChanged();
    this.#hardware = hardware;
    if (!pulledOut) return;
    this.#unread.length = 0;
    this.#transmitter.reset();
    // Even a sleeping guest must lose its device, in case it is plugged in again before the guest wakes.
    this.#signal(!this.#parts.guest.uncued || this.#timer !== undefined || this.#wants.onInput);
  }

  /**
   * Gives a turn if the guest asked for one. It goes through a timer, so that every command of this instant comes
   * first.
   */
  nodeChanged(): void {
    if (!this.#wants.onNode) return;
    this.#timer?.cancel();
    this.#wakeAt(this.#parts.env.now());
  }

  syncDisk(): void {
    this.#parts.guest.syncDisk?.();
  }

  /** Gives the last turn. Its notes are marked `stopping`, so that they fail no check. A silent exit leaves no note. */
  stop(): void {
    this.#transmitter.stop();
    if (this.#gone) return;
    const { events = [] } = this.#parts.guest.stop(this.#takeInput());
    this.#gone = true;
    const told = events.filter(isForUser);
    if (told.every((event) => "exited" in event)) return;
    this.#parts.journal?.(told, { ...this.#cue(), last: true });
    for (const event of told) this.#tell(event, { stopping: true });
  }

  kill(): void {
    this.#gone = true;
    this.#parts.guest.kill();
  }

  #receive({ bytes, broken, badParity, breaks, marked }: Reception): void {
    if (this.#hardware.unplugged) return;
    this.#characterDueNs = undefined;
    for (const [index, byte] of bytes.subarray(0, MAX_UNREAD - this.#unread.length).entries()) {
      const framing = broken?.includes(index) ? CHARACTER_ERROR.framing : 0;
      const parity = badParity?.includes(index) ? CHARACTER_ERROR.parity : 0;
      const ninth = this.#parts.line.isOnChip && marked?.includes(index) ? NINTH_BIT : 0;
      this.#unread.push(byte | framing | parity | ninth | (breaks?.includes(index) ? CHARACTER_ERROR.break : 0));
    }
    this.#signal(this.#wants.onInput);
  }

  #signal(wanted: boolean | undefined): void {
    this.#signals++;
    if (wanted) this.#giveTurn();
  }

  #cue(dueAt?: Ns): TurnCue {
    const { epoch, life } = this.#parts;
    return { epoch, life, signals: this.#signals, dueAt };
  }

  /** A turn that a timer brings comes after the commands of its instant. Any other turn may come before them. */
  #takeInput(isByTimer = false): GuestInput {
    const { env, line, clock, nextCommand } = this.#parts;
    return {
      nowNs: env.now(),
      received: this.#unread.splice(0),
      unsent: this.#transmitter.unsent,
      carrier: line.carrier,
      unplugged: !!this.#hardware.unplugged,
      diskFailing: this.#hardware.diskFailing,
      driftPpm: this.#hardware.driftPpm,
      characterDueNs: this.#characterDueNs,
      commandDueNs: nextCommand ? clock.readingAt(nextCommand(clock.virtualNs + Number(isByTimer))) : Infinity,
    };
  }

  #giveTurn(dueAt?: Ns): void {
    if (this.#gone) return;
    const { guest, journal } = this.#parts;
    const input = this.#takeInput(dueAt !== undefined);
    const cue = this.#cue(dueAt);
    const turn = guest.resume(input, cue);
    const { events = [], wakeAt } = turn;
    if (events.length > 0) journal?.(events, cue);
    for (const event of events) {
      if (isForUser(event)) this.#tell(event, {});
      else this.#transmitter.take(event);
    }
    this.#transmitter.proceed();
    this.#wants = turn;
    this.#timer?.cancel();
    this.#timer = undefined;
    // A drifting clock may read a nanosecond past the time that was due. To wake again at once we reuse the time that
    // was due, since only that brings a replay to the same instant.
    if (wakeAt !== undefined) this.#wakeAt(wakeAt > input.nowNs ? wakeAt : (dueAt ?? input.nowNs));
  }

  #wakeAt(dueAt: Ns): void {
    const { clock, guest } = this.#parts;
    const wake = () => this.#giveTurn(dueAt);
    this.#timer = guest.uncued ? clock.after(Math.max(0, dueAt - clock.now), wake) : clock.lastAt(dueAt, wake);
  }

  #tell(event: UserEvent, marks: JsonObject): void {
    const { env } = this.#parts;
    if ("print" in event) env.note("terminal", { text: event.print, ...marks });
    if ("warn" in event) env.note("program-warning", { text: event.warn, ...marks });
    if (!("exited" in event)) return;
    this.#gone = true;
    env.note("exited", { ...event.exited, ...marks });
  }
}
