import type { Dialect } from "../dialect.ts";
import { decodeCards, decodeLine, END_CODE, encodeLine, hasWholeCards } from "../text.ts";
import { LostText } from "./lost-text.ts";
import type { Block } from "./sweep.ts";

/** What a line carries in place of binary blocks: a line of text each sweep, and the terminal's lines and cards. */
export class TerminalTraffic {
  readonly losses: LostText;
  readonly #dialect: Dialect;
  readonly #print: (line: string) => void;
  /** Decks that the terminal has announced and not finished. It sends a block of cards only when it is asked. */
  #decks = 0;

  constructor(dialect: Dialect, print: (line: string) => void) {
    this.losses = new LostText(dialect, print);
    this.#print = print;
    this.#dialect = dialect;
  }

  blocks(line: string): Block[] {
    this.losses.lineOffered();
    const text = { data: encodeLine(line, this.#dialect) };
    return this.#decks > 0 ? [text, { data: new Uint8Array(), endOfData: END_CODE.E3 }] : [text];
  }

  /** Prints a READ on the console. */
  take({ data, endOfData }: Block): void {
    const isBcd = this.#dialect.characterSet === "bcd";
    if (isBcd && (endOfData === END_CODE.E2 || endOfData === END_CODE.E3)) {
      if (endOfData === END_CODE.E2) this.#decks = Math.max(0, this.#decks - 1);
      if (!hasWholeCards(data, endOfData, this.#dialect)) this.losses.shortBlock();
      this.#print(decodeCards(data, this.#dialect).join("\n"));
      return;
    }
    const text = decodeLine(data, this.#dialect);
    if (isBcd && text === "READ") this.#decks++;
    this.#print(text);
  }
}
