import { StringDecoder } from "node:string_decoder";

/** A longer line is traced in pieces of this many characters. */
const MAX_LINE = 16_384;
const PIECES = new RegExp(`[^\\n]{0,${MAX_LINE}}\\n|[^\\n]{1,${MAX_LINE}}`, "gu");

/** Makes lines of what a program writes to its standard output and error. */
export class PrintedLines {
  readonly #decoder = new StringDecoder();
  #unfinished = "";

  /** Gives the lines that these bytes finish, each with its line end. */
  add(bytes: Buffer): string[] {
    const text = this.#unfinished + this.#decoder.write(bytes);
    const lines = text.match(PIECES) ?? [];
    this.#unfinished = text.endsWith("\n") ? "" : (lines.pop() ?? "");
    return lines;
  }

  /** Call it when the program has ended. It gives the last line, if that had no line end. */
  end(): string[] {
    const last = this.#unfinished + this.#decoder.end();
    this.#unfinished = "";
    return last === "" ? [] : [`${last}\n`];
  }
}
