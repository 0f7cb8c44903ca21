/** Text in messages: ASCII as in Appendix B, or the BCD of a standard 200 UT, with its escapes and its cards. */
import { toUtf8 } from "../../../shared/kernel/bytes.ts";
import { SOH, stationAddress } from "./characters.ts";
import type { Dialect } from "./dialect.ts";
import { emit } from "./message.ts";

/** The characters of the codes from 40 (octal) up. The escape stands where `^` does. */
const BCD = `-JKLMNOPQR!$*'?>+ABCDEFGHI<.)\\^;:1234567890="@%[ /STUVWXYZ],(_#&`;
const FIRST_BCD = 0o40;
const CARD_COLUMNS = 80;

/** In each block of a deck but the last, as rje-station sends them. */
export const CARDS_PER_BLOCK = 12;

export const BCD_ESCAPE = 0x3e;

/** After an escape at the end of a message. E3 in a WRITE asks for cards; in a READ, more follow, and E2 ends a deck. */
export const END_CODE = { E2: 0x20, E3: 0x21 } as const;

const [NEW_LINE, END_OF_FILE, END_OF_RECORD] = [0x50, 0x56, 0x57];

/** After an escape within the data. The marks for the end of a record or file are written as in the terminal's decks. */
const ESCAPED: Readonly<Record<number, string>> = { [NEW_LINE]: "\n", [END_OF_FILE]: "~eof", [END_OF_RECORD]: "~eor" };

const toBcd = (character: string) => FIRST_BCD + BCD.indexOf(BCD.includes(character) ? character : "?");

/** One item for each character or escape pair. The terminal sends 00 for a key that has no code. */
function columnsOf(data: Uint8Array, escapeCode: number): string[] {
  const columns: string[] = [];
  for (let at = 0; at < data.length; at++) {
    const code = data[at] ?? 0;
    const column = code === escapeCode ? ESCAPED[data[++at] ?? 0] : code === 9 ? "\t" : BCD[code - FIRST_BCD];
    columns.push(column ?? "\ufffd");
  }
  return columns;
}

/** The data of a WRITE that shows one line. */
export function encodeLine(line: string, dialect: Dialect): Uint8Array {
  if (dialect.characterSet === "ascii") return toUtf8(line);
  const data = Uint8Array.from([...[...line].map(toBcd), dialect.escape, NEW_LINE]);
  // rje-station takes a message parity of 001 for the next SOH, and misses the next message. A blank changes it.
  const endsInSoh = (sequence: boolean) =>
    emit({ control: "WRITE", station: stationAddress(sequence, true), data }, dialect).at(-1) === SOH;
  return endsInSoh(false) || endsInSoh(true) ? encodeLine(`${line} `, dialect) : data;
}

/** The text in the data of a message, without the end of its last line. */
export function decodeLine(data: Uint8Array, dialect: Pick<Dialect, "characterSet" | "escape">): string {
  if (dialect.characterSet === "ascii") return String.fromCharCode(...data);
  return columnsOf(data, dialect.escape).join("").replace(/\n$/, "");
}

export function hasWholeCards(data: Uint8Array, endCode: number, dialect: Dialect): boolean {
  const cards = columnsOf(data, dialect.escape).length / CARD_COLUMNS;
  const mustBeFull = endCode === END_CODE.E3 && dialect.pollReply === "rje-station" && cards > 0;
  return mustBeFull ? cards === CARDS_PER_BLOCK : Number.isInteger(cards);
}

/** Without their trailing blanks. */
export function decodeCards(data: Uint8Array, dialect: Dialect): string[] {
  const columns = columnsOf(data, dialect.escape);
  return Array.from({ length: Math.ceil(columns.length / CARD_COLUMNS) }, (_, card) =>
    columns
      .slice(card * CARD_COLUMNS, (card + 1) * CARD_COLUMNS)
      .join("")
      .trimEnd(),
  );
}
