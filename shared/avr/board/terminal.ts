/** A serial monitor on one of the USARTs. It takes whatever rate and format the firmware has set. */
import { fromUtf8, toUtf8 } from "../../kernel/bytes.ts";
import type { GuestEvent } from "../../kernel/guest.ts";
import type { Ns } from "../../kernel/time.ts";
import { Alarm } from "../chip/alarm.ts";
import type { Core } from "../chip/core.ts";
import type { Usart, UsartWire } from "../chip/usart.ts";
import type { Outbox } from "./outbox.ts";

const LINE_FEED = 0x0a;

/** A longer line is printed in pieces of this many bytes. */
const MAX_LINE = 4096;

/** Ours. Text with no line end is printed after so long a pause, so that a prompt or a last word is judged too. */
const PAUSE_SECONDS = 1;

/** How many lines a board's panel shows. */
const KEPT_LINES = 12;

export class Terminal implements UsartWire {
  /** The latest lines that have been printed, as of the node's time. */
  readonly lines: string[] = [];
  readonly #outbox: Outbox;
  readonly #pauseCycles: number;
  #pause!: Alarm;
  #core!: Core;
  #usart!: Usart;
  readonly #unprinted: { readonly byte: number; readonly endCycle: number }[] = [];
  #lineLength = 0;
  #typed: number[] = [];

  constructor(outbox: Outbox, clockHz: number) {
    this.#outbox = outbox;
    this.#pauseCycles = PAUSE_SECONDS * clockHz;
  }

  /** At power-on and after each reset. */
  attach(core: Core, usart: Usart): void {
    this.#core = core;
    this.#usart = usart;
    this.#typed = [];
    this.#pause = new Alarm(core, () => this.#watchPause());
    this.#watchPause();
    usart.wire = this;
  }

  changed(): void {}

  send(value: number, startCycle: number): void {
    const { bits, bitCycles } = this.#usart.framing;
    const endCycle = startCycle + bits * bitCycles;
    this.#usart.warnIfLacking();
    this.#unprinted.push({ byte: value & 0xff, endCycle });
    if (++this.#lineLength === MAX_LINE || value === LINE_FEED) this.#endLine(endCycle);
    else this.#watchPause();
  }

  /** Gives false if the firmware is not listening. */
  type(line: string): boolean {
    if (!this.#usart.isReceiving) return false;
    const wasIdle = this.#typed.length === 0;
    this.#typed.push(...toUtf8(line), LINE_FEED);
    if (wasIdle) this.#typeNext();
    return true;
  }

  /** At the end of the run, prints any text that has been sent but has no line end yet. */
  rest(nowNs: Ns): GuestEvent[] {
    const length = this.#unprinted.filter(({ endCycle }) => this.#outbox.timeOf(endCycle) <= nowNs).length;
    return length > 0 ? [this.#print(length, "\n")] : [];
  }

  #watchPause(): void {
    const last = this.#unprinted.at(-1);
    if (!last || this.#lineLength === 0) return;
    const dueCycle = last.endCycle + this.#pauseCycles;
    if (dueCycle <= this.#core.cycles) this.#endLine(dueCycle);
    else this.#pause.ringBy(dueCycle);
  }

  #endLine(cycle: number): void {
    const length = this.#lineLength;
    this.#lineLength = 0;
    this.#outbox.at(cycle, () => this.#print(length));
  }

  #print(length: number, ending = ""): GuestEvent {
    const print = fromUtf8(Uint8Array.from(this.#unprinted.splice(0, length), ({ byte }) => byte)) + ending;
    this.lines.push(print);
    if (this.lines.length > KEPT_LINES) this.lines.shift();
    return { print };
  }

  #typeNext(): void {
    const { bits, bitCycles } = this.#usart.framing;
    this.#core.at(this.#core.cycles + bits * bitCycles, () => {
      this.#usart.receive({ value: this.#typed.shift() ?? 0 });
      if (this.#typed.length > 0) this.#typeNext();
    });
  }
}
