/**
 * Parses YAML, and gives up as soon as the text is past a limit, since a large text takes seconds and much memory.
 * It never counts more than there is. The exact counts are made after parsing.
 */
import { Composer, CST, Lexer, type ParsedNode, Parser, YAMLParseError } from "yaml";
import { LIMITS } from "../fields/limits.ts";

/** How many items a field at the top of a document may have, and what they are called. */
export type ItemLimits = ReadonlyMap<string, { readonly most: number; readonly noun: string }>;

export class TooLarge extends Error {
  readonly offset: number;

  constructor(offset: number, problem: string) {
    super(problem);
    this.offset = offset;
  }
}

/** Goes by the punctuation alone, which takes no memory. An item of `{ … }` has both a colon and a comma. */
function limitValues(text: string): void {
  if (text.length <= LIMITS.values) return;
  const counts = { "-": 0, "?": 0, ":": 0, ",": 0 };
  let isScalarText = false;
  for (const lexeme of new Lexer().lex(text)) {
    if (!isScalarText && (lexeme === "-" || lexeme === "?" || lexeme === ":" || lexeme === ",")) counts[lexeme]++;
    isScalarText = lexeme === CST.SCALAR;
  }
  if (counts["-"] + Math.max(counts["?"], counts[":"], counts[","]) > LIMITS.values) {
    throw new TooLarge(0, `this has more than ${LIMITS.values} values`);
  }
}

/** `open` is what the parser is in the middle of: the document, then each collection, and perhaps a scalar. */
function excessIn(open: readonly CST.Token[], limits: ItemLimits): string | undefined {
  if (open.length - 2 > LIMITS.nesting) return `this is nested more than ${LIMITS.nesting} deep`;
  const [, top, list] = open;
  if (!CST.isCollection(top) || !CST.isCollection(list)) return undefined;
  const field = CST.resolveAsScalar(top.items.at(-1)?.key, false, () => {})?.value.toLowerCase() ?? "";
  const limit = limits.get(field);
  // The last item may prove to be only a comment or a trailing comma.
  if (limit && list.items.length - 1 > limit.most) {
    return `${field}: has too many ${limit.noun}; the limit is ${limit.most}`;
  }
  return undefined;
}

function* tokensOf(text: string, limits: ItemLimits): Generator<CST.Token> {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(text)) {
    for (const token of parser.next(lexeme)) {
      yield token;
      if (token.type === "error") return;
    }
    const excess = excessIn(parser.stack, limits);
    if (excess) throw new TooLarge(parser.offset, excess);
  }
  yield* parser.end();
}

/** Every scalar stays text. Throws `TooLarge`, or the first `YAMLError`. */
export function parseYaml(text: string, limits: ItemLimits): ParsedNode | null {
  limitValues(text);
  const [document, second] = new Composer({ schema: "failsafe", uniqueKeys: false }).compose(
    tokensOf(text, limits),
    true,
  );
  if (document?.errors[0]) throw document.errors[0];
  if (second) throw new YAMLParseError([second.range[0], second.range[1]], "MULTIPLE_DOCS", "a second document");
  return document?.contents ?? null;
}
