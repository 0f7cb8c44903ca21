import { isRecord } from "../../../../shared/kernel/json.ts";
import type { Ns } from "../../../../shared/kernel/time.ts";
import type { TraceEvent } from "../../../../shared/kernel/trace.ts";
import { IoTable } from "../host/io-table.ts";
import { lineEntry } from "../host/line.ts";
import type { HostSettings } from "../host/settings.ts";

/** When each line's time-outs in the I/O table were longer than the host's budgets reckon with. */
export class PokedTimeouts {
  readonly #settings: HostSettings;
  readonly #lines: readonly string[];
  readonly #longerUntilNs = new Map<string, Ns>();
  #word = 0;

  constructor(settings: HostSettings, lines: readonly string[]) {
    this.#settings = settings;
    this.#lines = lines;
  }

  /** Takes the host's events. The note of a poke names the word, and its result has the table. */
  event(event: TraceEvent): void {
    if (event.type === "note" && event.what === "table-changed") this.#word = Number(event.word);
    if (event.type === "fault" && event.fault === "power-off") {
      for (const [line, untilNs] of this.#longerUntilNs) this.#longerUntilNs.set(line, Math.min(untilNs, event.t));
    }
    if (event.type !== "result" || this.#word === 0) return;
    // Words 4, 6 and so on hold the time-outs.
    const line = this.#lines[this.#word / 2 - 2];
    const words = isRecord(event.value) ? event.value.words : undefined;
    // A poke from the console gives only text, so the worst is assumed.
    const staysLonger = !Array.isArray(words) || this.#isLonger(String(words[this.#word - 1]));
    // The wait for an answer is set afresh for each exchange, so a longer one acts only on the exchange under way.
    if (line) this.#longerUntilNs.set(line, staysLonger ? Infinity : event.t);
    this.#word = 0;
  }

  wereLonger(line: string, sinceNs: Ns): boolean {
    return (this.#longerUntilNs.get(line) ?? -Infinity) >= sinceNs;
  }

  #isLonger(octal: string): boolean {
    const [usual, poked] = [lineEntry(0, this.#settings), lineEntry(0, this.#settings)];
    new IoTable([poked]).setWord(4, BigInt(`0o${octal}`));
    return poked.characterMs > usual.characterMs || poked.lineErrorMs > usual.lineErrorMs;
  }
}
