import { fstatSync, ftruncateSync, readSync } from "node:fs";
import { StringDecoder } from "node:string_decoder";

/** A longer line is traced in pieces of this many characters. */
const MAX_LINE = 16_384;

/** A program's standard output and error. They go to a file, which unlike a pipe can never make the program wait. */
export class OutputReader {
  readonly #fd: number;
  readonly #decoder = new StringDecoder();
  readonly #probe = Buffer.alloc(1);
  #unfinished = "";

  constructor(fd: number) {
    this.#fd = fd;
  }

  /** The lines that it has finished since the last call, each with its line end. Call it only between turns. */
  takeLines(): string[] {
    if (readSync(this.#fd, this.#probe, 0, 1, 0) === 0) return [];
    const bytes = Buffer.allocUnsafe(fstatSync(this.#fd).size);
    const text =
      this.#unfinished + this.#decoder.write(bytes.subarray(0, readSync(this.#fd, bytes, 0, bytes.length, 0)));
    ftruncateSync(this.#fd);
    const lines = text.match(new RegExp(`[^\\n]{0,${MAX_LINE}}\\n|[^\\n]{1,${MAX_LINE}}`, "gu")) ?? [];
    this.#unfinished = text.endsWith("\n") ? "" : (lines.pop() ?? "");
    return lines;
  }

  /** The same for a program that has ended, so with its last line even if that is unfinished. */
  takeRest(): string[] {
    const lines = this.takeLines();
    const last = this.#unfinished + this.#decoder.end();
    this.#unfinished = "";
    return last === "" ? lines : [...lines, `${last}\n`];
  }
}
