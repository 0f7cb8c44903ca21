import { ETX, SOH, SYN, withParity } from "./characters.ts";
import { LEADING_SYNS, MAX_DATA_CHARACTERS } from "./message.ts";

/** Leaves room for SYNs within the longest message. */
const MAX_MESSAGE_CHARACTERS = 2 * MAX_DATA_CHARACTERS;

/**
 * Finds messages in a stream of characters, however it is cut up. A stray character loses
 * synchronisation, and four SYNs in a row regain it. The message parity is taken by position,
 * since it can equal any control code.
 */
export class Deframer {
  #message: number[] | undefined;
  #synchronised = true;
  #synsInARow = 0;

  get midMessage(): boolean {
    return this.#message !== undefined;
  }

  /** The messages that these characters complete, each from its SOH. */
  push(characters: Iterable<number>): Uint8Array[] {
    const complete: Uint8Array[] = [];
    for (const character of characters) {
      const afterSyns = this.#synsInARow >= LEADING_SYNS;
      this.#synsInARow = character === SYN ? this.#synsInARow + 1 : 0;
      const message = this.#message;
      if (message?.at(-1) === withParity(ETX)) {
        complete.push(Uint8Array.from([...message, character]));
        this.#message = undefined;
        this.#synchronised = true;
      } else if (character === SOH && (afterSyns || (!message && this.#synchronised))) {
        this.#message = [character];
      } else if (!message) {
        this.#synchronised &&= character === SYN;
      } else if (message.push(character) >= MAX_MESSAGE_CHARACTERS) {
        complete.push(...this.flush());
      }
    }
    return complete;
  }

  /** The line has gone quiet: gives up the message that was never finished, if there is one. */
  flush(): Uint8Array[] {
    const unfinished = this.#message ? [Uint8Array.from(this.#message)] : [];
    this.#message = undefined;
    this.#synchronised = false;
    return unfinished;
  }
}
