/** The table in central memory through which the CPU drives UWD (Appendix C): 2N + 2 words of 60 bits. */

export const MAX_LINES = 8;

/** The CPU writes the even values; UWD acknowledges by adding one (ours). */
export const CONTROL = { initiate: 0, running: 1, terminate: 2, exited: 3 } as const;

export const STATUS = { initialised: 0, abnormal: 1, normal: 3 } as const;

/** Word 2. */
export const DRIVER_ERRORS = {
  "invalid-line-count": 0o1,
  "invalid-call": 0o2,
  "no-multiplexer-file": 0o3,
  "cannot-connect": 0o4,
  "already-running": 0o5,
  "equipment-status": 0o6,
  "input-function": 0o21,
  "output-function": 0o22,
  "multiplexer-input": 0o24,
  "multiplexer-output": 0o25,
  "multiplexer-status": 0o26,
  "multiplexer-memory-parity": 0o27,
  "multiplexer-service": 0o30,
} as const;

/** Bits 6 to 11 of a line's first word. */
export const PORT_ERRORS = {
  "lost-carrier": 0o1,
  "serviced-too-slow": 0o2,
  "storage-move": 0o3,
  "buffer-length": 0o4,
  "character-timeout": 0o5,
  "phase-timeout": 0o6,
  "transmission-parity": 0o7,
  "port-assignment": 0o10,
  "no-end-of-text": 0o11,
} as const;

export type DriverError = keyof typeof DRIVER_ERRORS;
export type PortError = keyof typeof PORT_ERRORS;

/**
 * Each field's first bit and width. The report prints JJ as bits 23 to 35 and LL as 48 to 49; we read
 * both as the twelve-bit bytes that a peripheral processor handles.
 */
const LINE_WORDS = [
  {
    status: [0, 6],
    error: [6, 6],
    characters: [12, 12],
    bufferWords: [24, 12],
    bufferAddress: [36, 12],
    port: [48, 12],
  },
  { lineErrorMs: [24, 12], phaseMs: [36, 12], characterMs: [48, 12] },
] as const;

/** The places of these two words' fields are ours. The name is seven display-code letters. */
const HEADER_WORDS = [{ control: [0, 12], multiplexer: [18, 42] }, { error: [0, 12] }] as const;

export type LineEntry = Record<keyof (typeof LINE_WORDS)[0] | keyof (typeof LINE_WORDS)[1], number>;

export const MAX_TIMEOUT_MS = 0o7777;

/** "MUX" in display code, left-justified. */
export const MULTIPLEXER_NAME = 0o15253000000000;

/** One character to each twelve-bit byte of a word (ours). */
export const CHARACTERS_PER_WORD = 5;

type WordLayout = Readonly<Record<string, readonly [number, number]>>;

export class IoTable {
  readonly header = { control: CONTROL.exited as number, multiplexer: MULTIPLEXER_NAME, error: 0 };
  readonly lines: readonly LineEntry[];
  /** As much central memory as a twelve-bit address reaches, by character. */
  readonly memory = new Uint8Array(0o10000 * CHARACTERS_PER_WORD);

  constructor(lines: readonly LineEntry[]) {
    this.lines = lines;
  }

  /** `undefined` if the entry points outside memory. */
  buffer({ bufferAddress, bufferWords }: LineEntry): Uint8Array | undefined {
    const end = (bufferAddress + bufferWords) * CHARACTERS_PER_WORD;
    return end <= this.memory.length ? this.memory.subarray(bufferAddress * CHARACTERS_PER_WORD, end) : undefined;
  }

  /** The words of a line's buffer that its last transfer used, in octal. */
  bufferWords(entry: LineEntry): string[] {
    const buffer = this.buffer(entry) ?? new Uint8Array();
    const count = Math.ceil(Math.min(entry.characters, buffer.length) / CHARACTERS_PER_WORD);
    return Array.from({ length: count }, (_, word) =>
      [...buffer.subarray(word * CHARACTERS_PER_WORD, (word + 1) * CHARACTERS_PER_WORD)]
        .map((character) => character.toString(8).padStart(4, "0"))
        .join(""),
    );
  }

  /** As the CYBER console shows them: twenty octal digits each. */
  get words(): string[] {
    return this.#words.map(([layout, fields]) => {
      let word = 0n;
      for (const [name, [first]] of Object.entries(layout)) word |= BigInt(fields[name] ?? 0) << BigInt(first);
      return word.toString(8).padStart(20, "0");
    });
  }

  /** `number` counts from 1. False if there is no such word. */
  setWord(number: number, word: bigint): boolean {
    const [layout, fields] = this.#words[number - 1] ?? [];
    if (!layout || !fields) return false;
    for (const [name, [first, width]] of Object.entries(layout)) {
      fields[name] = Number(BigInt.asUintN(width, word >> BigInt(first)));
    }
    return true;
  }

  get #words(): (readonly [WordLayout, Record<string, number>])[] {
    return [
      ...HEADER_WORDS.map((layout) => [layout, this.header] as const),
      ...this.lines.flatMap((line) => LINE_WORDS.map((layout) => [layout, line] as const)),
    ];
  }
}

export function nameOfCode<Name extends string>(codes: Readonly<Record<Name, number>>, code: number): Name | undefined {
  return (Object.keys(codes) as Name[]).find((name) => codes[name] === code);
}
