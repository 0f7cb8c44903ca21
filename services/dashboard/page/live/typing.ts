/** What is typed at one node's console. It outlives the view, so pasted lines go on while another node or tab is shown. */
import { messageOf } from "../../../../shared/kernel/errors.ts";
import { type LineInProgress, TypedLines } from "../../../../shared/text/typed-lines.ts";
import type { Send } from "./forms.tsx";
import type { Session } from "./session.ts";
import { isUnfinished, printedBy, type TypedLine, textAfter } from "./transcript.ts";

const REMEMBERED_LINES = 200;
const LOOK_EVERY_MS = 200;

export interface Keyboard {
  readonly node: string;
  /** The command that carries a line. */
  readonly command: string;
  readonly send: Send;
  /** Asks the lab for its news at once. */
  catchUp(): Promise<Session>;
  onChange(): void;
}

export class Typing {
  typed: readonly TypedLine[] = [];
  readonly queue: TypedLines;
  readonly #keyboard: Keyboard;
  #draft = "";
  #recalled: { back: number; text: string } | undefined;

  constructor(keyboard: Keyboard) {
    this.#keyboard = keyboard;
    this.queue = new TypedLines((line) => this.#type(line), keyboard.onChange);
  }

  get line(): string {
    return this.#recalled?.text ?? this.#draft;
  }

  edit(text: string): void {
    if (this.#recalled) this.#recalled.text = text;
    else this.#draft = text;
    this.#keyboard.onChange();
  }

  recall(step: number): void {
    const history = this.typed.map(({ text }) => text).filter(Boolean);
    const back = Math.min(history.length, (this.#recalled?.back ?? 0) + step);
    this.#recalled = back > 0 ? { back, text: history.at(-back) ?? "" } : undefined;
    this.#keyboard.onChange();
  }

  enter(lines: readonly string[]): void {
    this.#draft = "";
    this.#recalled = undefined;
    this.queue.enter(lines);
  }

  #type(text: string): LineInProgress {
    // Catching up first puts the line after the output of the one before.
    const echoed = this.#keyboard.catchUp().then((session) => this.#echo(text, session));
    const done = echoed.then((line) => this.#send(line));
    return { done, asked: echoed.then((line) => this.#question(line, done)) };
  }

  #echo(text: string, { cursor, past }: Session): TypedLine {
    const line = { text, afterSeq: cursor, t: past.toNs };
    this.typed = [...this.typed.slice(1 - REMEMBERED_LINES), line];
    this.#keyboard.onChange();
    return line;
  }

  async #send(line: TypedLine): Promise<boolean> {
    const { node, command, send, onChange } = this.#keyboard;
    const error = await send({ node, do: command, args: { line: line.text } }).then(({ error }) => error, messageOf);
    if (error === undefined) return true;
    this.typed = this.typed.map((each) => (each === line ? { ...line, error } : each));
    onChange();
    return false;
  }

  /** Resolves once the node has asked something since this line, or nothing waits for that any more. */
  async #question({ afterSeq }: TypedLine, done: Promise<boolean>): Promise<void> {
    const { node, catchUp } = this.#keyboard;
    while (this.queue.waiting.length > 0) {
      const pause = new Promise<"later">((resolve) => setTimeout(resolve, LOOK_EVERY_MS, "later"));
      if ((await Promise.race([done, pause])) !== "later") break;
      if (isUnfinished(textAfter(afterSeq, printedBy(node, (await catchUp()).past.buffers.terminal)))) return;
    }
    await done;
  }
}
