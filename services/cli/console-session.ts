import { EventEmitter, once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { ResultEvent } from "../../shared/kernel/trace.ts";
import type { Lab, LabMessage } from "../../shared/lab/lab.ts";

/** A broker that drops the connection loses what was on its way, so the output is not awaited for ever. */
const OUTPUT_LIMIT_MS = 10_000;
const REMEMBERED_CHARACTERS = 4096;

interface Terminal {
  readonly network: string;
  readonly node: string;
  /** The command that carries a typed line. */
  readonly command: string;
}

/** One node's terminal in a live lab. */
export class ConsoleSession {
  onText: (text: string) => void = () => {};
  failures = 0;
  /** Rejects if the lab goes away. */
  readonly lost: Promise<never>;
  readonly #lab: Lab;
  readonly #terminal: Terminal;
  readonly #closing = new AbortController();
  readonly #news = new EventEmitter().setMaxListeners(0);
  #printed = "";
  #lastResultNs = -1;
  #resultsHeard = 0;
  #resultsDue = 0;

  /** Resolves once no output can be missed. */
  static async open(lab: Lab, terminal: Terminal): Promise<ConsoleSession> {
    const session = new ConsoleSession(lab, terminal);
    await Promise.race([once(session.#news, "message"), session.lost]);
    return session;
  }

  private constructor(lab: Lab, terminal: Terminal) {
    this.#lab = lab;
    this.#terminal = terminal;
    this.lost = lab.watch((message) => this.#hear(message), this.#closing.signal).then(() => new Promise(() => {}));
  }

  /** Resolves once the line is done and its output has come, with any error that the node did not print itself. */
  async type(line: string): Promise<string | undefined> {
    const { network, node, command } = this.#terminal;
    const action = { node, do: command, args: { line } };
    this.#printed = "";
    const result = (await this.#lab.request(network, { type: "act", action })) as unknown as ResultEvent;
    // The answer and the output travel apart, and the result's own event comes after the output.
    const due = ++this.#resultsDue;
    const limit = sleep(OUTPUT_LIMIT_MS, "late", { ref: false });
    while (this.#resultsHeard < due || this.#lastResultNs < result.t) {
      if ((await Promise.race([once(this.#news, "message"), limit])) === "late") break;
    }
    if (result.ok) return undefined;
    this.failures++;
    return this.#printed.includes(result.error ?? "") ? undefined : result.error;
  }

  /** Resolves once the node has printed this since the last line was typed. */
  async untilPrinted(text: string): Promise<void> {
    while (!this.#printed.includes(text)) await Promise.race([once(this.#news, "message"), this.lost]);
  }

  close(): void {
    this.#closing.abort();
  }

  #hear(message: LabMessage): void {
    const { network, node, command } = this.#terminal;
    const event = message.type === "event" && message.network === network ? message.event : undefined;
    if (event?.type === "note" && event.node === node && event.what === "terminal") {
      this.#printed = (this.#printed + String(event.text)).slice(-REMEMBERED_CHARACTERS);
      this.onText(String(event.text));
    } else if (event?.type === "result" && event.node === node && event.do === command) {
      this.#resultsHeard++;
      this.#lastResultNs = event.t;
    }
    this.#news.emit("message");
  }
}
