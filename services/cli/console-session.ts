import { EventEmitter, once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { GuestKind } from "../../shared/kernel/guest-log.ts";
import { formatClock } from "../../shared/kernel/time.ts";
import type { ResultEvent } from "../../shared/kernel/trace.ts";
import type { Lab, LabMessage } from "../../shared/lab/lab.ts";
import type { GuestLine } from "../../shared/report/guest-console.ts";
import { printable } from "../../shared/text/printable.ts";
import { GuestFollower } from "./console-guest.ts";
import { EXIT, stdout, tell } from "./output.ts";

/** A broker that drops the connection loses what was on its way, so the output is not awaited for ever. */
const OUTPUT_LIMIT_MS = 10_000;
const REMEMBERED_CHARACTERS = 4096;

interface Terminal {
  readonly network: string;
  readonly node: string;
  /** The command that carries a typed line, if it takes any. */
  readonly command: string | undefined;
  readonly guest: GuestKind | undefined;
  /** Whether to begin with what the guest's node remembers. */
  readonly recalls: boolean;
}

/** One node's terminal in a live lab. */
export class ConsoleSession {
  onText: (text: string) => void = (text) => stdout.write(printable(text));
  /** Shows news that is not output, such as a program's exit. */
  onEvent = tell;
  failures = 0;
  /** Rejects if the lab goes away. */
  readonly lost: Promise<never>;
  readonly #lab: Lab;
  readonly #terminal: Terminal;
  readonly #closing = new AbortController();
  readonly #news = new EventEmitter().setMaxListeners(0);
  readonly #guest: GuestFollower | undefined;
  #asked = () => {};
  #printed = "";
  #sought: { readonly text: string; isFound: boolean } | undefined;
  #hasEnded = false;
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
    this.#guest = terminal.guest && new GuestFollower(terminal.node, terminal.guest, terminal.recalls);
    this.lost = lab.watch((message) => this.#hear(message), this.#closing.signal).then(() => new Promise(() => {}));
  }

  /** Resolves once the line is done and its output has come, with any error that the node did not print itself. */
  async type(line: string): Promise<{ ok: boolean; complaint?: string }> {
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
    if (result.ok) return { ok: true };
    this.failures++;
    return { ok: false, complaint: this.#printed.includes(result.error ?? "") ? undefined : result.error };
  }

  /** Resolves when the node next leaves a line unfinished. */
  question(): Promise<void> {
    return new Promise((resolve) => {
      this.#asked = resolve;
    });
  }

  /** Resolves once the node has printed this since the last line was typed or, without it, once the run has ended. */
  async untilPrinted(text: string | undefined): Promise<void> {
    this.#sought = text === undefined ? undefined : { text, isFound: this.#printed.includes(text) };
    while (!this.#sought?.isFound && !this.#hasEnded) await Promise.race([once(this.#news, "message"), this.lost]);
    if (!this.#sought || this.#sought.isFound) return;
    tell(`The run ended before ${this.#terminal.node} printed ${JSON.stringify(text)}.`);
    process.exitCode = EXIT.failed;
  }

  close(): void {
    this.#closing.abort();
  }

  #hear(message: LabMessage): void {
    const { network, node, command } = this.#terminal;
    if (message.network === network) {
      const event = message.type === "event" ? message.event : undefined;
      if (message.type === "status") this.#hasEnded = message.status.state === "ended";
      if (this.#guest) for (const line of this.#guest.hear(message)) this.#show(line);
      else if (event?.type === "note" && event.node === node && event.what === "terminal")
        this.#print(String(event.text));
      if (event?.type === "result" && event.node === node && event.do === command) {
        this.#resultsHeard++;
        this.#lastResultNs = event.t;
      }
    }
    this.#news.emit("message");
  }

  #show({ t, kind, text }: GuestLine): void {
    if (kind === "output") this.#print(text.replace(/\r\n$/, "\n"));
    else this.onEvent(`[${formatClock(t)} ${text}]`);
  }

  #print(text: string): void {
    const printed = this.#printed + text;
    if (this.#sought && printed.includes(this.#sought.text)) this.#sought.isFound = true;
    this.#printed = printed.slice(-REMEMBERED_CHARACTERS);
    this.onText(text);
    if (!text.endsWith("\n")) this.#asked();
  }
}
