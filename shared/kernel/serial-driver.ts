/** The enable line of an RS-485 driver, where a guest works it and the adapter does not turn round by itself. */
import type { Timer } from "./event-queue.ts";
import type { TurnRound } from "./guest.ts";
import type { NodeEnv } from "./node.ts";
import type { SerialLine } from "./serial-line.ts";
import type { Ns } from "./time.ts";

/** The note that says when the guest's UART begins to send, and when all of its output has left. */
export const TRANSMITTER_NOTE = "transmitter";

export class SerialDriver {
  readonly #line: SerialLine;
  readonly #env: Pick<NodeEnv, "after" | "note">;
  #turnRound: TurnRound | undefined;
  /** Whether, under `turnRound`, the enable line is at its level for sending. */
  #hasTurned = false;
  #turningBack: Timer | undefined;
  #isSending = false;
  #isBreaking = false;

  constructor(line: SerialLine, env: Pick<NodeEnv, "after" | "note">) {
    this.#line = line;
    this.#env = env;
    this.reset();
  }

  /** Returns to the state of an adapter that has just been given power. */
  reset(): void {
    this.#setBusy(false, false);
    this.set(false);
  }

  set(on: boolean): void {
    this.#turningBack?.cancel();
    this.#hasTurned = false;
    this.#follow(undefined);
    this.#line.setDriver?.(on);
  }

  followOutput(turnRound: TurnRound): void {
    this.#follow(turnRound);
    if (!this.#hasTurned) this.#turn(false);
  }

  /** Gives how long the first bit must wait. */
  beginSending(): Ns {
    this.#setBusy(true, this.#isBreaking);
    this.#turningBack?.cancel();
    if (!this.#turnRound || this.#hasTurned) return 0;
    this.#turn(true);
    return this.#turnRound.beforeNs;
  }

  endSending(): void {
    if (!this.#isSending) return;
    this.#setBusy(false, this.#isBreaking);
    const afterNs = this.#turnRound?.afterNs;
    if (afterNs === 0) this.#turn(false);
    else if (afterNs) this.#turningBack = this.#env.after(afterNs, () => this.#turn(false));
  }

  /** A break counts as busy, but it does not turn the driver round. */
  noteBreak(on: boolean): void {
    this.#setBusy(this.#isSending, on);
  }

  #follow(turnRound: TurnRound | undefined): void {
    if (!turnRound?.echo !== !this.#turnRound?.echo) this.#line.setEcho?.(!!turnRound?.echo);
    this.#turnRound = turnRound;
  }

  #turn(toSend: boolean): void {
    this.#hasTurned = toSend;
    this.#line.setDriver?.(toSend === this.#turnRound?.onToSend);
  }

  #setBusy(isSending: boolean, isBreaking: boolean): void {
    const busy = isSending || isBreaking;
    if (busy !== (this.#isSending || this.#isBreaking)) this.#env.note(TRANSMITTER_NOTE, { busy });
    this.#isSending = isSending;
    this.#isBreaking = isBreaking;
  }
}
