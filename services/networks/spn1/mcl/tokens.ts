import { MclError } from "./errors.ts";
import { COMMANDS, FUNCTIONS } from "./syntax.ts";

/** Also bounds how deep the parser can recurse. */
const MAX_LINE_CHARACTERS = 255;

const KEYWORDS = "AND DIM ELSE END FOR GOSUB GOTO IF INPUT LET MOD NEXT NOT ON OR PRINT RETURN STEP STOP THEN TO WAIT";
const RESERVED = new Set([...KEYWORDS.split(" "), "REM", ...Object.keys(COMMANDS), ...Object.keys(FUNCTIONS)]);

const TOKEN =
  /\s*(?:((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)|([a-z][a-z\d_]*)|"([^"]*)"|(<=|>=|<>|[-+*/^=<>(),;:])|(\S))/giy;

interface Token {
  /** A `symbol` is punctuation or a reserved word. */
  readonly kind: "number" | "name" | "string" | "symbol";
  readonly text: string;
}

function scan(line: string): Token[] {
  if (line.length > MAX_LINE_CHARACTERS) throw new MclError("SYNTAX", `MORE THAN ${MAX_LINE_CHARACTERS} CHARACTERS`);
  const tokens: Token[] = [];
  for (const [, number, word, string, symbol, stray] of line.matchAll(TOKEN)) {
    const upper = word?.toUpperCase();
    if (number) tokens.push({ kind: "number", text: number });
    else if (upper) tokens.push({ kind: RESERVED.has(upper) ? "symbol" : "name", text: upper });
    else if (string !== undefined) tokens.push({ kind: "string", text: string });
    else if (symbol) tokens.push({ kind: "symbol", text: symbol });
    else throw new MclError("SYNTAX", stray === '"' ? "NO CLOSING QUOTE" : `UNEXPECTED ${JSON.stringify(stray)}`);
    if (upper === "REM") break;
  }
  return tokens;
}

/** The words of one line, read from left to right. */
export class Tokens {
  readonly #tokens: readonly Token[];
  #at = 0;

  constructor(line: string) {
    this.#tokens = scan(line);
  }

  get next(): Token | undefined {
    return this.#tokens[this.#at];
  }

  get atEndOfStatement(): boolean {
    return !this.next || (this.next.kind === "symbol" && (this.next.text === ":" || this.next.text === "ELSE"));
  }

  /** Takes the next token if it is of that kind. */
  take(kind: Token["kind"]): string | undefined {
    return this.next?.kind === kind ? this.#tokens[this.#at++]?.text : undefined;
  }

  /** Takes the next token if it is one of these symbols. */
  accept<const Word extends string>(...symbols: readonly Word[]): Word | undefined {
    const found = this.next?.kind === "symbol" ? symbols.find((symbol) => symbol === this.next?.text) : undefined;
    if (found) this.#at++;
    return found;
  }

  expect(symbol: string): void {
    if (!this.accept(symbol)) this.refuse(`"${symbol}"`);
  }

  name(): string {
    return this.take("name") ?? this.refuse("A NAME");
  }

  refuse(expected: string): never {
    const found = this.next ? JSON.stringify(this.next.text) : "THE END OF THE LINE";
    throw new MclError("SYNTAX", `EXPECTED ${expected}, FOUND ${found}`);
  }
}
