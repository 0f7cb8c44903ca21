/** Gives a console its lines in order, however fast they come, as they do when several are pasted. */
import { counted } from "./counted.ts";

export interface LineInProgress {
  /** Whether it succeeded. It never rejects. */
  readonly done: Promise<boolean>;
  /** Resolves if the node asks a question, which the next line is to answer. */
  readonly asked: Promise<void>;
}

export class TypedLines {
  /** Those that wait for the one before. */
  waiting: string[] = [];
  /** A line has failed, and those after it were held back. */
  stopped: { readonly reason: string; readonly unsent: readonly string[] } | undefined;
  readonly #type: (line: string) => LineInProgress;
  readonly #onChange: () => void;

  constructor(type: (line: string) => LineInProgress, onChange: () => void) {
    this.#type = type;
    this.#onChange = onChange;
  }

  /** While none is waiting, the first goes at once, so that it can interrupt a line that is under way. */
  enter(lines: readonly string[]): void {
    if (this.waiting.length > 0) {
      for (const line of lines) this.waiting.push(line);
      this.#onChange();
      return;
    }
    if (lines.length > 1) this.stopped = undefined;
    this.waiting = [...lines];
    void this.#send(this.waiting);
  }

  sendTheRest(): void {
    const { unsent = [] } = this.stopped ?? {};
    this.stopped = undefined;
    this.enter(unsent);
  }

  discard(): void {
    this.waiting.length = 0;
    this.stopped = undefined;
    this.#onChange();
  }

  async #send(lines: string[]): Promise<void> {
    for (let number = 1; lines.length > 0; number++) {
      const line = lines.shift() ?? "";
      const { done, asked } = this.#type(line);
      this.#onChange();
      // A line that has asked a question may fail only after others have gone.
      await Promise.race([done.then((ok) => ok || this.#stop(lines, number, line)), asked]);
    }
  }

  #stop(lines: string[], number: number, line: string): void {
    const unsent = lines.splice(0);
    if (unsent.length === 0) return;
    const rest = `${counted(unsent.length, "line")} after it ${unsent.length === 1 ? "was" : "were"} not sent`;
    this.stopped = { reason: `Pasted line ${number} failed (${line}), so ${rest}.`, unsent };
    this.#onChange();
  }
}
