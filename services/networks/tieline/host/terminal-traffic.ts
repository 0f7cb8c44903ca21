import type { Dialect } from "../dialect.ts";
import { decodeCards, decodeText, END_CODE, encodeLine } from "../text.ts";
import type { Block } from "./sweep.ts";

/** What a line carries in place of binary blocks: a line of text each sweep, and the terminal's lines and cards. */
export class TerminalTraffic {
  readonly #dialect: Dialect;
  /** Decks that the terminal has announced and not finished. It sends a block of cards only when it is asked. */
  #decks = 0;

  constructor(dialect: Dialect) {
    this.#dialect = dialect;
  }

  blocks(line: string): Block[] {
    const text = { data: encodeLine(line, this.#dialect) };
    return this.#decks > 0 ? [text, { data: new Uint8Array(), endOfData: END_CODE.E3 }] : [text];
  }

  /** Gives a READ as the console shows it. */
  take({ data, endOfData }: Block): string {
    const isBcd = this.#dialect.characterSet === "bcd";
    if (isBcd && (endOfData === END_CODE.E2 || endOfData === END_CODE.E3)) {
      if (endOfData === END_CODE.E2) this.#decks = Math.max(0, this.#decks - 1);
      return decodeCards(data, this.#dialect).join("\n");
    }
    const text = decodeText(data, this.#dialect);
    if (isBcd && text === "READ") this.#decks++;
    return text;
  }
}
