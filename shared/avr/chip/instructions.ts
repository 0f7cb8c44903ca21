/** Classifies a firmware's instructions once, so that the processor's loop need give special care to only a few. */
import type { ChipModel } from "./models.ts";

export const KIND = {
  plain: 0,
  /** Flash that the HEX left blank. */
  blank: 1,
  undefined: 2,
  start: 3,
  sleep: 4,
  /** A push, a call, or the making of a function's frame. */
  growsStack: 5,
  /** Any other write to the stack pointer, as by a function's end or a scheduler. */
  movesStack: 6,
  /** avr8js gets something about it wrong. */
  erratum: 7,
  /** An 8-bit sum, difference or comparison, whose flags it gets wrong. */
  arithmetic: 8,
} as const;

export const isCode = (kind: number | undefined) =>
  kind !== undefined && kind !== KIND.blank && kind !== KIND.undefined;

export const BLANK = 0xffff;

type Patterns = readonly (readonly [mask: number, value: number])[];

const matches = (word: number, patterns: Patterns) => patterns.some(([mask, value]) => (word & mask) === value);

export const isJmp = (word: number) => (word & 0xfe0e) === 0x940c;
export const isRjmp = (word: number) => (word & 0xf000) === 0xc000;

/** CALL, RCALL, and ICALL or EICALL. */
const CALLS: Patterns = [
  [0xfe0e, 0x940e],
  [0xf000, 0xd000],
  [0xffef, 0x9509],
];

export const isCall = (word: number) => matches(word, CALLS);

const isPush = (word: number) => (word & 0xfe0f) === 0x920f;

export const constantOf = (word: number) => (word & 0xf) | ((word >> 4) & 0xf0);

/** ADD or ADC, SUB or SBC, CP or CPC, CPI, and SUBI or SBCI. */
const ARITHMETIC: Patterns = [
  [0xec00, 0x0c00],
  [0xec00, 0x0800],
  [0xec00, 0x0400],
  [0xf000, 0x3000],
  [0xe000, 0x4000],
];

/** Whether it is a SBIW, a SUBI or SBCI, or a SUB or SBC, of this register's pair. */
function subtractsFrom(word: number, register: number): boolean {
  const pair = register >> 1;
  if ((word & 0xff00) === 0x9700) return pair === 12 + ((word >> 4) & 3);
  if ((word & 0xe000) === 0x4000) return pair === 8 + ((word >> 5) & 7);
  return (word & 0xec00) === 0x0800 && pair === ((word >> 5) & 0xf);
}

export const IO = { eind: 0x3c, spl: 0x3d, sph: 0x3e } as const;

/** The I/O address that an OUT writes to. */
export const outTarget = (word: number) =>
  (word & 0xf800) === 0xb800 ? (word & 0xf) | ((word >> 5) & 0x30) : undefined;

/** Whether no ATmega has this opcode. Some of them are the XMEGA's. */
function isReserved(word: number): boolean {
  const last = word & 0xf;
  if (word < 0x100) return word !== 0;
  if ((word & 0xfe00) === 0x9000) return [3, 8, 11].includes(last);
  if ((word & 0xfe00) === 0x9200) return (last >= 3 && last <= 8) || last === 11;
  if ((word & 0xfe00) !== 0x9400) return (word & 0xf808) === 0xf808;
  if (last === 9) return (word & 0xe0) !== 0;
  if (last === 8) return word > 0x9518 && ![0x88, 0x98, 0xa8, 0xc8, 0xd8, 0xe8].includes(word & 0xff);
  return last === 4 || last === 11;
}

/** ELPM in its two forms, and EIJMP or EICALL. */
const FOR_LARGE_FLASH: Patterns = [
  [0xfe0e, 0x9006],
  [0xffff, 0x95d8],
  [0xfeff, 0x9419],
];

export const ERRATA = {
  cbi: (word: number) => (word & 0xff00) === 0x9800,
  neg: (word: number) => (word & 0xfe0f) === 0x9401,
  fmulsu: (word: number) => (word & 0xff88) === 0x0388,
  sbiw: (word: number) => (word & 0xff00) === 0x9700,
  farReturn: (word: number, isLarge: boolean) => isLarge && (word & 0xffef) === 0x9508,
} as const;

const SLEEP = 0x9588;

/** How many words before a write to the stack pointer we look for the compiler's read of it. */
const FRAME_WORDS = 12;

const readsSpl = (word: number) => (word & 0xfe0f) === 0xb60d;

/**
 * Whether the write to SP at this address makes a function's frame: SP was read just before, and something subtracted
 * from it. A scheduler also subtracts before it writes SP, but not from SP's own value.
 */
function makesFrame(flash: Uint16Array, at: number): boolean {
  const register = ((flash[at] ?? 0) >> 4) & 0x1f;
  const before = flash.subarray(Math.max(0, at - FRAME_WORDS), at);
  const read = before.findIndex(readsSpl);
  return read >= 0 && before.subarray(read).some((word) => subtractsFrom(word, register));
}

function kindAt(flash: Uint16Array, at: number, { returnBytes }: ChipModel): number {
  const word = flash[at] ?? BLANK;
  if (word === BLANK) return KIND.blank;
  if (at === 0) return KIND.start;
  if (isReserved(word) || (returnBytes === 2 && matches(word, FOR_LARGE_FLASH))) return KIND.undefined;
  if (word === SLEEP) return KIND.sleep;
  if (isPush(word) || isCall(word)) return KIND.growsStack;
  if (matches(word, ARITHMETIC)) return KIND.arithmetic;
  if (Object.values(ERRATA).some((applies) => applies(word, returnBytes === 3))) return KIND.erratum;
  const target = outTarget(word);
  if (target !== IO.spl && target !== IO.sph) return KIND.plain;
  if (!makesFrame(flash, at)) return KIND.movesStack;
  // The high byte comes first, and until the low one has followed the pointer means nothing.
  return target === IO.spl ? KIND.growsStack : KIND.plain;
}

/** The kind of each word of flash. Data and the second words of instructions get one too, which does no harm. */
export const kindsOf = (flash: Uint16Array, chip: ChipModel) =>
  Uint8Array.from(flash, (_, at) => kindAt(flash, at, chip));

/** The word address to which the JMP or RJMP at this one goes. */
export function jumpTarget(flash: Uint16Array, at: number): number | undefined {
  const word = flash[at] ?? BLANK;
  if (isJmp(word)) return ((word & 1) << 16) | (flash[at + 1] ?? 0);
  return isRjmp(word) ? at + 1 + ((word << 20) >> 20) : undefined;
}
