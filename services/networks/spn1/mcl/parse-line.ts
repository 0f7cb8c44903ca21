import { MclError } from "./errors.ts";
import { parseExpression, parseTarget } from "./parse-expression.ts";
import {
  COMMANDS,
  type CommandName,
  type CommandStatement,
  type Expression,
  LAST_LINE_NUMBER,
  type Parameter,
  type Statement,
  type Target,
} from "./syntax.ts";
import { Tokens } from "./tokens.ts";

const COMMAND_NAMES = Object.keys(COMMANDS) as CommandName[];

function lineNumber(tokens: Tokens): number {
  const line = Number(tokens.next?.kind === "number" ? tokens.next.text : Number.NaN);
  if (!Number.isInteger(line) || line > LAST_LINE_NUMBER) tokens.refuse("A LINE NUMBER");
  tokens.take("number");
  return line;
}

function assignment(tokens: Tokens): Statement {
  const target = parseTarget(tokens);
  if (!tokens.accept("=")) tokens.refuse(target.index ? '"="' : `"=" SINCE ${target.name} IS NOT A COMMAND`);
  return { kind: "let", target, value: parseExpression(tokens) };
}

function print(tokens: Tokens): Statement {
  const items: (Expression | string)[] = [];
  let endsLine = true;
  let afterValue = false;
  while (!tokens.atEndOfStatement) {
    const separator = tokens.accept(",", ";");
    endsLine = !separator;
    if (separator === ",") items.push(" ");
    const item = separator ? undefined : (tokens.take("string") ?? parseExpression(tokens));
    // Two values with nothing between them must not read as one number.
    if (typeof item === "object" && afterValue) items.push(" ");
    if (item !== undefined) items.push(item);
    afterValue = typeof item === "object";
  }
  return { kind: "print", items: endsLine ? [...items, "\n"] : items };
}

function dim(tokens: Tokens): Statement {
  const arrays: Required<Target>[] = [];
  do {
    const { name, index } = parseTarget(tokens);
    arrays.push({ name, index: index ?? tokens.refuse('"("') });
  } while (tokens.accept(","));
  return { kind: "dim", arrays };
}

function command(name: CommandName, tokens: Tokens): CommandStatement {
  const numbers: Expression[] = [];
  const others: { variable?: Target; array?: string; file?: string } = {};
  const parameters: readonly Parameter[] = COMMANDS[name];
  let separatorDue = false;
  for (const parameter of parameters) {
    if (tokens.atEndOfStatement && (parameter.startsWith("optional") || parameter === "file")) break;
    if (separatorDue) tokens.expect(",");
    separatorDue = !(parameter === "optional number" && tokens.next?.kind === "string");
    if (!separatorDue) continue;
    if (parameter === "variable") others.variable = parseTarget(tokens);
    else if (parameter === "array") others.array = tokens.name();
    else if (parameter === "file") others.file = tokens.take("string") ?? tokens.refuse("A FILE NAME IN QUOTES");
    else numbers.push(parseExpression(tokens));
  }
  return { kind: "command", name, numbers, ...others };
}

const STATEMENTS: Readonly<Record<string, (tokens: Tokens) => Statement>> = {
  LET: assignment,
  PRINT: print,
  DIM: dim,
  REM: () => ({ kind: "remark" }),
  END: () => ({ kind: "end" }),
  STOP: () => ({ kind: "stop" }),
  RETURN: () => ({ kind: "return" }),
  GOTO: (tokens) => ({ kind: "goto", line: lineNumber(tokens) }),
  GOSUB: (tokens) => ({ kind: "gosub", line: lineNumber(tokens) }),
  NEXT: (tokens) => ({ kind: "next", name: tokens.take("name") }),
  FOR(tokens) {
    const name = tokens.name();
    tokens.expect("=");
    const from = parseExpression(tokens);
    tokens.expect("TO");
    const to = parseExpression(tokens);
    return { kind: "for", name, from, to, step: tokens.accept("STEP") && parseExpression(tokens) };
  },
  ON(tokens) {
    if (tokens.take("name") !== "ERROR") throw new MclError("SYNTAX", "EXPECTED ON ERROR GOTO");
    tokens.expect("GOTO");
    return { kind: "on error", line: lineNumber(tokens) };
  },
  INPUT(tokens) {
    const question = tokens.take("string");
    if (question !== undefined) tokens.accept(",", ";");
    const target = parseTarget(tokens);
    return { kind: "input", question: question ?? target.name, target };
  },
  WAIT: (tokens) =>
    tokens.accept("EVENT")
      ? { kind: "wait event", event: parseExpression(tokens) }
      : { kind: "wait", seconds: parseExpression(tokens) },
};

function simpleStatement(tokens: Tokens): Statement {
  if (tokens.next?.kind === "name") return assignment(tokens);
  const name = tokens.accept(...COMMAND_NAMES);
  if (name) return command(name, tokens);
  const keyword = tokens.accept(...Object.keys(STATEMENTS)) ?? "";
  return STATEMENTS[keyword]?.(tokens) ?? tokens.refuse("A STATEMENT");
}

function branch(tokens: Tokens, into: Statement[]): void {
  if (tokens.next?.kind === "number") into.push({ kind: "goto", line: lineNumber(tokens) });
  else sequence(tokens, into);
}

function conditional(tokens: Tokens, into: Statement[]): void {
  const statement = { kind: "if" as const, condition: parseExpression(tokens), otherwise: 0 };
  into.push(statement);
  if (tokens.next?.text !== "GOTO") tokens.expect("THEN");
  branch(tokens, into);
  const hasElse = tokens.accept("ELSE");
  if (hasElse) into.push({ kind: "else" });
  statement.otherwise = into.length;
  if (hasElse) branch(tokens, into);
}

function sequence(tokens: Tokens, into: Statement[]): void {
  do {
    if (tokens.accept("IF")) conditional(tokens, into);
    else into.push(simpleStatement(tokens));
  } while (tokens.accept(":"));
}

/** The statements of a line that has no line number. Throws an `MclError`. */
export function parseLine(line: string): Statement[] {
  const tokens = new Tokens(line);
  const statements: Statement[] = [];
  if (tokens.next) sequence(tokens, statements);
  if (tokens.next) tokens.refuse("THE END OF THE STATEMENT");
  return statements;
}
