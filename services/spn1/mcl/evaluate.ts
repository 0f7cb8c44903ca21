import { MclError } from "./errors.ts";
import type { Expression, FunctionName, Operator } from "./syntax.ts";
import type { Variables } from "./variables.ts";

export type Functions = Partial<Record<FunctionName, (...args: number[]) => number>>;

export interface Scope {
  readonly variables: Variables;
  /** Those that depend on the controller and its equipment. */
  readonly functions: Functions;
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

function compute(expression: Expression, scope: Scope): number | boolean {
  const of = (inner: Expression) => evaluate(inner, scope);
  switch (expression.kind) {
    case "number":
      return expression.value;
    case "variable":
      return scope.variables.get(expression.target.name, expression.target.index && of(expression.target.index));
    case "negate":
      return -of(expression.operand);
    case "not":
      return of(expression.operand) === 0;
    case "binary":
      return OPERATORS[expression.operator](of(expression.left), of(expression.right));
    case "function": {
      const apply = MATHEMATICS[expression.name] ?? scope.functions[expression.name];
      if (!apply) throw new MclError("NOT IN THIS CRATE", expression.name);
      return apply(...expression.args.map(of));
    }
  }
}

export function evaluate(expression: Expression, scope: Scope): number {
  return real(Number(compute(expression, scope)));
}
