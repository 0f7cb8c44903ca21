import { toUtf8 } from "../../../../shared/kernel/bytes.ts";
import { attempt, MclError } from "./errors.ts";
import { parseLine } from "./parse-line.ts";
import { LAST_LINE_NUMBER, namesWrittenBy, type Statement } from "./syntax.ts";

/** The controller has 32 KB of memory (the title of reference 2). */
export const MEMORY_BYTES = 32_768;

const CTRL_Z = "\x1a";

export interface Line {
  /** Absent from a line typed to be carried out at once. */
  readonly number?: number;
  readonly statements: readonly Statement[];
}

interface StoredLine extends Line {
  readonly number: number;
  readonly text: string;
}

function parseNumbered(written: string, row: number): StoredLine {
  const [, digits, text = ""] = /^(\d+)\s*(.*)$/s.exec(written) ?? [];
  const number = Number(digits);
  if (!(number >= 1 && number <= LAST_LINE_NUMBER)) {
    throw new MclError("SYNTAX", `ROW ${row} MUST START WITH A LINE NUMBER FROM 1 TO ${LAST_LINE_NUMBER}`);
  }
  const statements = attempt(() => parseLine(text));
  if (statements instanceof MclError) throw statements.inLine(number);
  return { number, text, statements };
}

/** DOS ends a text file with CTRL/Z, and CP/M fills its last record with them. */
function withoutEndMark(text: string): string {
  const at = text.indexOf(CTRL_Z);
  return at >= 0 && text.slice(at).replaceAll(CTRL_Z, "").trim() === "" ? text.slice(0, at) : text;
}

/** A stored program. Editing makes a new one, so a run in progress is not disturbed. */
export class Program {
  static readonly EMPTY = new Program([]);
  readonly lines: readonly StoredLine[];
  readonly #indexOf: ReadonlyMap<number, number>;
  #written: ReadonlySet<string> | undefined;

  private constructor(lines: readonly StoredLine[]) {
    this.lines = lines;
    this.#indexOf = new Map(lines.map(({ number }, index) => [number, index]));
  }

  /** With these numbered lines typed in; a number alone deletes its line. Throws an `MclError`. */
  edited(text: string): Program {
    const byNumber = new Map(this.lines.map((line) => [line.number, line]));
    for (const [index, row] of withoutEndMark(text)
      .split(/\r\n|\r|\n/)
      .entries()) {
      const written = row.trim();
      if (written === "" || /^(rem\b|#)/i.test(written)) continue;
      const line = parseNumbered(written, index + 1);
      if (line.text === "") byNumber.delete(line.number);
      else byNumber.set(line.number, line);
    }
    const program = new Program([...byNumber.values()].sort((a, b) => a.number - b.number));
    if (toUtf8(program.list()).length <= MEMORY_BYTES) return program;
    throw new MclError("OUT OF MEMORY", `A PROGRAM HAS AT MOST ${MEMORY_BYTES} BYTES`);
  }

  /** The variables and arrays that it writes to, as `namesWrittenBy` gives them. */
  get written(): ReadonlySet<string> {
    this.#written ??= namesWrittenBy(this.lines.flatMap(({ statements }) => statements));
    return this.#written;
  }

  indexOf(number: number): number {
    const index = this.#indexOf.get(number);
    if (index === undefined) throw new MclError("NO SUCH LINE", String(number));
    return index;
  }

  list(first = 1, last = LAST_LINE_NUMBER): string {
    if (first > last) throw new MclError("BAD ARGUMENT", `THE FIRST LINE, ${first}, COMES AFTER THE LAST, ${last}`);
    const wanted = this.lines.filter(({ number }) => number >= first && number <= last);
    return wanted.map(({ number, text }) => `${number} ${text}\n`).join("");
  }
}
