/** Where a task that SDCC compiled keeps its variables, read from its start-up code. */
import { toHex } from "../../kernel/bytes.ts";
import type { Memory } from "../hardware/memory.ts";

export interface Range {
  readonly start: number;
  readonly bytes: number;
}

export interface CVariables {
  /** In external RAM. */
  readonly external: readonly Range[];
  /** One past the last byte of its code, where the initial values end. */
  readonly codeEnd: number;
  /** The on-chip bytes that the task restores at each system call. Absent if its start-up code does not do that. */
  readonly borrowed?: ReadonlySet<number>;
}

const START_UP_BYTES = 128;

/** What follows the jump in `examples/bitbus-8051/start.c`: "VARS", five words, and a counted list. */
const DECLARED = /^02....56415253(....)(....)(....)(....)(....)(..)(.*)/;

/** SDCC's own loops, in crtxinit.asm and crtxclear.asm, as far as their operands go. */
const COPIES = /79(..)e944(..)60..7a..90(....)78(..)75a0(..)e493f2/;
const CLEARS = /78(..)e844(..)60..79..90(....)e4f0a3/;

const numbersIn = (match: RegExpExecArray | null) => match?.slice(1).map((digits) => Number.parseInt(digits, 16));

/** Gives `undefined` for code whose start-up is not recognised. */
export function cVariablesOf(memory: Memory, entry: number): CVariables | undefined {
  const codeAt = (at: number) => Array.from({ length: START_UP_BYTES }, (_, index) => memory.readCode(at + index));
  const head = codeAt(entry);
  const declared = DECLARED.exec(toHex(head));
  if (declared) {
    const [cleared = 0, clearedBytes = 0, copied = 0, copiedBytes = 0, values = 0, count = 0] =
      numbersIn(declared) ?? [];
    const listAt = head.length - (declared.at(-1)?.length ?? 0) / 2;
    return {
      external: [
        { start: cleared, bytes: clearedBytes },
        { start: copied, bytes: copiedBytes },
      ],
      codeEnd: values + copiedBytes,
      borrowed: new Set(head.slice(listAt, listAt + count)),
    };
  }
  const [opcode, high = 0, low = 0] = head;
  const startUp = toHex(opcode === 0x02 ? codeAt((high << 8) | low) : head);
  const copies = numbersIn(COPIES.exec(startUp));
  const clears = numbersIn(CLEARS.exec(startUp));
  if (!copies || !clears) return undefined;
  const [copiedLow = 0, copiedHigh = 0, values = 0, startLow = 0, startHigh = 0] = copies;
  const [clearedLow = 0, clearedHigh = 0, cleared = 0] = clears;
  const copiedBytes = (copiedHigh << 8) | copiedLow;
  return {
    external: [
      { start: cleared, bytes: (clearedHigh << 8) | clearedLow },
      { start: (startHigh << 8) | startLow, bytes: copiedBytes },
    ],
    codeEnd: values + copiedBytes,
  };
}
