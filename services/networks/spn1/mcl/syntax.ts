/** MCL as the parser gives it to the interpreter. */

export interface Target {
  readonly name: string;
  /** Present for an element of an array. */
  readonly index?: Expression;
}

export type Operator = "+" | "-" | "*" | "/" | "^" | "MOD" | "=" | "<>" | "<" | "<=" | ">" | ">=" | "AND" | "OR";

export type Expression =
  | { readonly kind: "number"; readonly value: number }
  | { readonly kind: "variable"; readonly name: string }
  /** An element of an array, or a call of a library function. Only a run can tell which. */
  | { readonly kind: "element"; readonly name: string; readonly args: readonly Expression[] }
  | { readonly kind: "function"; readonly name: FunctionName; readonly args: readonly Expression[] }
  | { readonly kind: "negate" | "not"; readonly operand: Expression }
  | { readonly kind: "binary"; readonly operator: Operator; readonly left: Expression; readonly right: Expression };

/** The functions whose names are reserved, and how many arguments each takes. `library.ts` has the others. */
export const FUNCTIONS = {
  ABS: 1,
  ATN: 1,
  COS: 1,
  EXP: 1,
  INT: 1,
  LOG: 1,
  SGN: 1,
  SIN: 1,
  SQR: 1,
  PI: 0,
  RND: 0,
  TIME: 0,
  ERR: 0,
  ERL: 0,
  EVENT: 1,
  PEEK: 1,
  COUNTS: 2,
  TOTAL: 1,
} as const;

export type FunctionName = keyof typeof FUNCTIONS;

export type Parameter = "number" | "optional number" | "event" | "optional event" | "variable" | "array" | "file";

/** The commands that work the equipment. A `file` is asked for when it is not given in quotes. */
export const COMMANDS = {
  // Appendix 2
  INGON: [],
  AXIS: ["number", "number", "event"],
  STAX: ["number"],
  GSTOP: [],
  POSIT: ["number", "variable"],
  // Appendix 3
  INCRT: [],
  SENDB: [],
  RECVB: [],
  RDREC: ["array", "number"],
  WRREC: ["array"],
  // Appendix 4
  LINE: ["optional number"],
  LOCAL: [],
  WRMCL: ["optional number", "optional number", "file"],
  RDMCL: ["file"],
  WRSPEC: ["optional number", "file"],
  WASPEC: ["number", "number", "number"],
  // Ours
  LOAD: ["file"],
  ACQ: ["number", "number", "optional event", "optional number"],
  ACQSTOP: [],
  CLSPEC: ["number"],
} as const satisfies Record<string, readonly Parameter[]>;

export type CommandName = keyof typeof COMMANDS;

export interface CommandStatement {
  readonly kind: "command";
  readonly name: CommandName;
  readonly numbers: readonly Expression[];
  readonly variable?: Target;
  readonly array?: string;
  readonly file?: string;
}

export interface ForStatement {
  readonly kind: "for";
  readonly name: string;
  readonly from: Expression;
  readonly to: Expression;
  readonly step?: Expression;
}

/** Statements that involve the world outside the interpreter, and may take any time. */
export type Request =
  | CommandStatement
  | { readonly kind: "input"; readonly question: string; readonly target: Target }
  | { readonly kind: "wait"; readonly seconds: Expression }
  | { readonly kind: "wait event"; readonly event: Expression };

/** A line is a flat list: a false `if` goes on at the index `otherwise`, and `else` ends the line. */
export type Statement =
  | Request
  | ForStatement
  | { readonly kind: "let"; readonly target: Target; readonly value: Expression }
  | { readonly kind: "dim"; readonly arrays: readonly Required<Target>[] }
  | { readonly kind: "print"; readonly items: readonly (Expression | string)[] }
  | { readonly kind: "if"; readonly condition: Expression; readonly otherwise: number }
  | { readonly kind: "goto" | "gosub" | "on error"; readonly line: number }
  | { readonly kind: "next"; readonly name?: string }
  | { readonly kind: "else" | "return" | "end" | "stop" | "remark" };

export const LAST_LINE_NUMBER = 65_535;

function targetsOf(statement: Statement): readonly Target[] {
  if (statement.kind === "let" || statement.kind === "input") return [statement.target];
  if (statement.kind === "dim") return statement.arrays;
  if (statement.kind === "for") return [{ name: statement.name }];
  if (statement.kind !== "command") return [];
  if (statement.array) return [{ name: statement.array, index: { kind: "number", value: 0 } }];
  return statement.variable ? [statement.variable] : [];
}

/** A variable as `A`, and an array as `A(`. */
export function namesWrittenBy(statements: readonly Statement[]): Set<string> {
  return new Set(statements.flatMap(targetsOf).map(({ name, index }) => (index ? `${name}(` : name)));
}
