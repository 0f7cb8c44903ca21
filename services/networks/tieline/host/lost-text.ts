/** Says on the console where text to or from a terminal was lost, and where the host cannot know whether it was. */
import { CONTROL_CODES, withParity } from "../characters.ts";
import type { Dialect } from "../dialect.ts";
import { LEADING_SYNS, lengthOnLine } from "../message.ts";
import { CARDS_PER_BLOCK, END_CODE } from "../text.ts";
import type { Outcome, Request } from "./handler.ts";

/** The length of an answer with no data, from SOH to the message parity. Every READ is longer. */
const BARE_ANSWER = lengthOnLine() - LEADING_SYNS;

const isRead = (characters: Uint8Array) => characters[3] === withParity(CONTROL_CODES.READ);

/** In small letters, which BCD lacks, and after the `~` by which the terminal's decks set marks apart from cards. */
export class LostText {
  readonly #dialect: Dialect;
  readonly #print: (line: string) => void;
  readonly #anyText: string;
  /** A POLL has failed, and a terminal that repeats its READ has not yet had the chance to. */
  #inDoubt = false;
  /** Whether a mark has been printed since the last text. Further possible losses then need no mark. */
  #isMarked = false;
  /** The sweeps' lines since the last that the terminal acknowledged; `undefined` until it has acknowledged one. */
  #unconfirmed: number | undefined;

  constructor(dialect: Dialect, print: (line: string) => void) {
    this.#dialect = dialect;
    this.#print = print;
    this.#anyText = dialect.characterSet === "bcd" ? "cards or typed lines" : "typed lines";
  }

  /** After a restart the host cannot know whether it was in the middle of a READ. */
  restarted(): void {
    this.#doubt("the host has restarted");
  }

  /** Without the message parity, characters can drop out of a block unnoticed. */
  shortBlock(): void {
    this.#print("~lost below: part of the next block of cards, whose columns may have moved");
  }

  lineOffered(): void {
    if (this.#unconfirmed !== undefined) this.#unconfirmed++;
  }

  /** `outcome` is `undefined` if the exchange was cut off. */
  exchanged(request: Request, outcome: Outcome | undefined): void {
    if (request.type === "write" && request.data.length > 0 && outcome?.result === "acknowledged") this.#lineShown();
    if (request.type === "poll" && outcome?.result === "read") this.#isMarked = false;
    if (this.#dialect.pollReply === "rje-station") this.#fromOneTry(request, outcome);
    else this.#fromRepeats(request, outcome);
  }

  /** For a terminal that sends each READ only once, even if it is lost. */
  #fromOneTry({ type }: Request, outcome: Outcome | undefined): void {
    if (type === "diagnose" || (type === "poll" && outcome && outcome.result !== "failed")) return;
    const characters = outcome?.characters ?? new Uint8Array();
    if (isRead(characters)) {
      this.#print(`~lost here: ${this.#contentsOf(characters)}`);
      this.#isMarked = false;
    } else if (type === "poll" && characters.length !== BARE_ANSWER) this.#doubt("a POLL had no readable answer");
  }

  /** For the terminal of Appendix B, which repeats a READ until the next WRITE or sign-on. */
  #fromRepeats({ type }: Request, outcome: Outcome | undefined): void {
    if (this.#inDoubt && type !== "poll") this.#doubt("a POLL had no readable answer");
    this.#inDoubt = type === "poll" && (!outcome || outcome.result === "failed");
  }

  /** Says what a damaged READ held, judging by its last two codes if they are intact. */
  #contentsOf(characters: Uint8Array): string {
    const { escape: escapeCode, endOfData } = this.#dialect;
    const end = characters.at(-4) === withParity(escapeCode) ? characters.at(-3) : undefined;
    if (end === withParity(END_CODE.E3)) return `${CARDS_PER_BLOCK} cards`;
    if (end === withParity(END_CODE.E2)) return `the end of the deck, with up to ${CARDS_PER_BLOCK - 1} cards`;
    return end === withParity(endOfData) ? "a typed line" : "a block of cards or a typed line";
  }

  #doubt(cause: string): void {
    if (!this.#isMarked) this.#print(`~perhaps lost here: ${this.#anyText}; ${cause}, so the host cannot know`);
    this.#isMarked = true;
  }

  #lineShown(): void {
    const missed = (this.#unconfirmed ?? 0) - 1;
    const lines = missed === 1 ? "the line of the sweep before this" : `the lines of the ${missed} sweeps before this`;
    if (missed > 0) this.#print(`~perhaps not shown at the terminal: ${lines}`);
    this.#unconfirmed = 0;
  }
}
