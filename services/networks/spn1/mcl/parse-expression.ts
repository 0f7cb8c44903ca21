import { type Expression, FUNCTIONS, type FunctionName, type Operator, type Target } from "./syntax.ts";
import type { Tokens } from "./tokens.ts";

type Parser = (tokens: Tokens) => Expression;

const FUNCTION_NAMES = Object.keys(FUNCTIONS) as FunctionName[];

function leftToRight(operators: readonly Operator[], operand: Parser): Parser {
  return (tokens) => {
    let left = operand(tokens);
    for (let operator = tokens.accept(...operators); operator; operator = tokens.accept(...operators)) {
      left = { kind: "binary", operator, left, right: operand(tokens) };
    }
    return left;
  };
}

export function parseTarget(tokens: Tokens): Target {
  const name = tokens.name();
  if (!tokens.accept("(")) return { name };
  const index = parseExpression(tokens);
  tokens.expect(")");
  return { name, index };
}

function parseArguments(tokens: Tokens, count: number): Expression[] {
  const args = Array.from({ length: count }, (_, index) => {
    tokens.expect(index === 0 ? "(" : ",");
    return parseExpression(tokens);
  });
  if (count > 0) tokens.expect(")");
  return args;
}

function named(tokens: Tokens): Expression {
  const name = tokens.name();
  if (!tokens.accept("(")) return { kind: "variable", name };
  const args: Expression[] = [];
  do args.push(parseExpression(tokens));
  while (tokens.accept(","));
  tokens.expect(")");
  return { kind: "element", name, args };
}

function primary(tokens: Tokens): Expression {
  const number = tokens.take("number");
  if (number) return { kind: "number", value: Number(number) };
  if (tokens.next?.kind === "name") return named(tokens);
  const name = tokens.accept(...FUNCTION_NAMES);
  if (name) return { kind: "function", name, args: parseArguments(tokens, FUNCTIONS[name]) };
  if (!tokens.accept("(")) tokens.refuse("A VALUE");
  const inner = parseExpression(tokens);
  tokens.expect(")");
  return inner;
}

/** A power binds tighter than a sign on its left, and groups to the right. */
function signed(tokens: Tokens): Expression {
  const sign = tokens.accept("-", "+");
  if (sign) return sign === "-" ? { kind: "negate", operand: signed(tokens) } : signed(tokens);
  const left = primary(tokens);
  return tokens.accept("^") ? { kind: "binary", operator: "^", left, right: signed(tokens) } : left;
}

const product = leftToRight(["*", "/", "MOD"], signed);
const sum = leftToRight(["+", "-"], product);
const comparison = leftToRight(["=", "<>", "<", "<=", ">", ">="], sum);

function negation(tokens: Tokens): Expression {
  return tokens.accept("NOT") ? { kind: "not", operand: negation(tokens) } : comparison(tokens);
}

export const parseExpression: Parser = leftToRight(["OR"], leftToRight(["AND"], negation));
