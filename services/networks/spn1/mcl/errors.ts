/** MCL's error codes. That errors have a code and a line is documented (section 4); the codes are ours. */
export const ERROR_CODES = {
  SYNTAX: 1,
  "NO SUCH LINE": 2,
  "SUBSCRIPT OUT OF RANGE": 3,
  "DIVISION BY ZERO": 4,
  "NUMBER OUT OF RANGE": 5,
  "BAD ARGUMENT": 6,
  "RETURN WITHOUT GOSUB": 7,
  "FOR AND NEXT DO NOT MATCH": 8,
  "OUT OF MEMORY": 9,
  "NO ANSWER TO THE PROMPT": 10,
  STOPPED: 11,
  "TIME LIMIT": 12,
  BUSY: 13,
  "NOT IN THIS CRATE": 14,
  "NO SUCH FUNCTION OR ARRAY": 15,
  "K-1520 DOES NOT ANSWER": 20,
  "NO SUCH AXIS": 21,
  "POSITION BEYOND LIMIT": 22,
  "AXIS IS MOVING": 23,
  "AXIS STOPPED SHORT": 24,
  "K-1520 MISUNDERSTOOD": 25,
  "CRATE LINK FAILED": 30,
  "SM-1300 LINK FAILED": 40,
  "SM-1300 REFUSED": 41,
  "TAPE ERROR": 42,
  "OUTCOME UNKNOWN": 43,
} as const;

export type ErrorName = keyof typeof ERROR_CODES;

/** An error in an MCL program or in the equipment that it drives; never a bug in the emulator. */
export class MclError extends Error {
  readonly code: number;
  readonly title: ErrorName;
  readonly detail: string | undefined;
  readonly line: number | undefined;

  constructor(title: ErrorName, detail?: string, line?: number) {
    const code = ERROR_CODES[title];
    super(`ERROR ${code}${line ? ` IN LINE ${line}` : ""}: ${title}${detail ? `: ${detail}` : ""}`);
    this.code = code;
    this.title = title;
    this.detail = detail;
    this.line = line;
  }

  inLine(line: number | undefined): MclError {
    return new MclError(this.title, this.detail, line);
  }
}

/** What `action` returns, or the MCL error that it throws. */
export function attempt<T>(action: () => T): T | MclError {
  try {
    return action();
  } catch (error) {
    if (error instanceof MclError) return error;
    throw error;
  }
}

/** A REAL used where a whole number is wanted. */
export function wholeNumber(value: number | undefined, what: string, min: number, max: number): number {
  const whole = Math.round(value ?? Number.NaN);
  if (whole >= min && whole <= max) return whole;
  throw new MclError("BAD ARGUMENT", `${what} MUST BE ${min} TO ${max}`);
}
