/** Messages to and from their characters: SYN×4 SOH site station control [data ESC end] ETX parity. */
import {
  CONTROL_CODES,
  type Control,
  controlOf,
  ETX,
  hasGoodParity,
  SOH,
  SPACE,
  STATION,
  SYN,
  withParity,
} from "./characters.ts";
import type { Dialect } from "./dialect.ts";

export const LEADING_SYNS = 4;
export const MAX_DATA_CHARACTERS = 1040;

export interface Message {
  readonly control: Control;
  readonly station: number;
  /** Seven-bit codes. */
  readonly data: Uint8Array;
}

export type Flaw =
  /** The damage lies before the station address, so nothing shows that the message was for this site. */
  | "site"
  | "character parity"
  | "data parity"
  | "message parity"
  | "control code"
  | "station address"
  | "sequence"
  | "no end of text";

/** A flawed message keeps whatever could be read. Data with bad parity reads as spaces. */
export type Parsed =
  | { readonly flaw?: undefined; readonly message: Message }
  | { readonly flaw: Flaw; readonly message: Partial<Message> };

const CARRIES_DATA: ReadonlySet<Control | undefined> = new Set(["WRITE", "CLEAR WRITE", "DIAGNOSTIC WRITE", "READ"]);

/** Makes each bit column odd from SOH through ETX, leaving out SYNs. */
export function messageParity(characters: Iterable<number>): number {
  let sum = 0;
  for (const character of characters) if ((character & 0x7f) !== SYN) sum ^= character;
  return withParity(~sum);
}

/** How many characters a message takes on the line. */
export function lengthOnLine(dataCharacters?: number): number {
  return LEADING_SYNS + 6 + (dataCharacters === undefined ? 0 : dataCharacters + 2);
}

export function emit({ control, station, data }: Message, dialect: Dialect): Uint8Array {
  const hasText = CARRIES_DATA.has(control);
  const codes = new Uint8Array(lengthOnLine(hasText ? data.length : undefined)).fill(SYN);
  codes.set([SOH, dialect.site, station, CONTROL_CODES[control]], LEADING_SYNS);
  if (hasText) {
    codes.set(data, LEADING_SYNS + 4);
    codes.set([dialect.escape, dialect.endOfData], codes.length - 4);
  }
  codes[codes.length - 2] = ETX;
  const characters = codes.map(withParity);
  characters[codes.length - 1] = messageParity(characters.subarray(0, -1));
  return characters;
}

/** `characters` runs from SOH to the message parity, as the deframer gives it. */
export function parse(characters: Uint8Array, dialect: Dialect): Parsed {
  const [, site, station, code] = characters;
  if (site !== withParity(dialect.site)) return { flaw: "site", message: {} };

  const control = code === undefined ? undefined : controlOf(code & 0x7f);
  const header = { station: station === undefined ? undefined : station & 0x7f, control };
  const flawed = (flaw: Flaw): Parsed => ({ flaw, message: header });
  if (characters.at(-2) !== withParity(ETX)) return flawed("no end of text");
  if (station === undefined || code === undefined || characters.length < 6) return flawed("sequence");
  if (!hasGoodParity(station) || !hasGoodParity(code)) return flawed("character parity");
  if (station === SYN || code === SYN) return flawed("sequence");
  if (!control) return flawed("control code");
  if ((station & 0x7f & ~(STATION.sequenceBit | STATION.oddBit)) !== STATION.base) return flawed("station address");

  const text = characters.subarray(4, -2).filter((character) => character !== SYN);
  const received = text.subarray(0, -2);
  const parity = characters.at(-1) ?? 0;
  const checksParity = dialect.messageParity === "computed";
  if (!text.subarray(-2).every(hasGoodParity) || (checksParity && !hasGoodParity(parity)))
    return flawed("character parity");
  const data = received.map((character) => (hasGoodParity(character) ? character & 0x7f : SPACE));
  const endsProperly = CARRIES_DATA.has(control) && text.at(-2) === withParity(dialect.escape);
  if (text.length > 0 && !endsProperly) return flawed("sequence");
  // A BCD terminal sends tabs and NULs as data, and would not send the line again if it were refused.
  const hasControlCode = dialect.characterSet === "ascii" && data.some((character) => character < SPACE);
  if (data.length > MAX_DATA_CHARACTERS || hasControlCode) return flawed("sequence");

  const message = { control, station: station & 0x7f, data };
  if (!received.every(hasGoodParity)) return { flaw: "data parity", message };
  if (checksParity && parity !== messageParity(characters.subarray(0, -1))) return flawed("message parity");
  return { message };
}
