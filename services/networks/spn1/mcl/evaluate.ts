import { MclError } from "./errors.ts";
import { type Events, eventNumber } from "./events.ts";
import { LIBRARY } from "./library.ts";
import type { Expression, FunctionName, Operator } from "./syntax.ts";
import type { Variables } from "./variables.ts";

export type Functions = Partial<Record<FunctionName, (...args: number[]) => number>>;

export interface Scope {
  readonly variables: Variables;
  readonly events: Events;
  /** Those that depend on the controller and its equipment. */
  readonly functions: Functions;
}

export interface RunScope extends Scope {
  /** Whether the program or the typed line writes to this variable, `A`, or array, `A(`, anywhere. */
  isWritten(name: string): boolean;
}

const MATHEMATICS: Functions = {
  ABS: Math.abs,
  ATN: Math.atan,
  COS: Math.cos,
  EXP: Math.exp,
  INT: Math.floor,
  LOG: Math.log,
  SGN: Math.sign,
  SIN: Math.sin,
  SQR: Math.sqrt,
  PI: () => Math.PI,
};

function divisor(value: number): number {
  if (value === 0) throw new MclError("DIVISION BY ZERO");
  return value;
}

const OPERATORS: Readonly<Record<Operator, (a: number, b: number) => number | boolean>> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / divisor(b),
  "^": (a, b) => a ** b,
  MOD: (a, b) => a - b * Math.floor(a / divisor(b)),
  "=": (a, b) => a === b,
  "<>": (a, b) => a !== b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
  AND: (a, b) => a !== 0 && b !== 0,
  OR: (a, b) => a !== 0 || b !== 0,
};

/** Rounds to single precision, in which every value is kept. */
export function real(value: number): number {
  const rounded = Math.fround(value);
  if (!Number.isFinite(rounded)) throw new MclError("NUMBER OUT OF RANGE");
  return rounded;
}

export function formatReal(value: number): string {
  const exact = Number.isInteger(value) && Math.abs(value) <= 2 ** 24;
  return String(exact ? value : Number(value.toPrecision(7))).toUpperCase();
}

/** A name that has no value names an event of its own. */
export function eventIn(expression: Expression, scope: RunScope): number {
  const isName = expression.kind === "variable" && !scope.variables.has(expression.name);
  return isName ? scope.events.named(expression.name) : eventNumber(evaluate(expression, scope));
}

/** An array needs no DIM, but one that nothing writes to can only be a misspelling, or a function that MCL lacks. */
function element(name: string, args: readonly number[], scope: RunScope): number {
  const isArray = scope.variables.hasArray(name) || scope.isWritten(`${name}(`);
  if (isArray && args.length === 1) return scope.variables.get(name, args[0]);
  const apply = LIBRARY.get(name);
  if (apply?.length === args.length) return apply(...args);
  if (apply)
    throw new MclError("BAD ARGUMENT", `${name} TAKES ${apply.length === 1 ? "ONE ARGUMENT" : "TWO ARGUMENTS"}`);
  throw isArray
    ? new MclError("BAD ARGUMENT", `${name} HAS ONE SUBSCRIPT`)
    : new MclError("NO SUCH FUNCTION OR ARRAY", name);
}

function variable(name: string, { variables, isWritten }: RunScope): number {
  if (variables.has(name) || !LIBRARY.has(name) || isWritten(name)) return variables.get(name);
  throw new MclError("BAD ARGUMENT", `${name} NEEDS ITS ARGUMENT IN BRACKETS`);
}

function compute(expression: Expression, scope: RunScope): number | boolean {
  const of = (inner: Expression) => evaluate(inner, scope);
  switch (expression.kind) {
    case "number":
      return expression.value;
    case "variable":
      return variable(expression.name, scope);
    case "element":
      return element(expression.name, expression.args.map(of), scope);
    case "negate":
      return -of(expression.operand);
    case "not":
      return of(expression.operand) === 0;
    case "binary":
      return OPERATORS[expression.operator](of(expression.left), of(expression.right));
    case "function": {
      const apply = MATHEMATICS[expression.name] ?? scope.functions[expression.name];
      if (!apply) throw new MclError("NOT IN THIS CRATE", expression.name);
      return apply(...expression.args.map(expression.name === "EVENT" ? (event) => eventIn(event, scope) : of));
    }
  }
}

export function evaluate(expression: Expression, scope: RunScope): number {
  return real(Number(compute(expression, scope)));
}
