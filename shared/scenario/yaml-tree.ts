/**
 * YAML text as a light tree. The library's own trees take some 150 bytes for each byte of text, so a long document
 * is composed a piece at a time, while it is still being parsed, and only the light tree is kept.
 */
import { Composer, CST, isAlias, isMap, isScalar, isSeq, Lexer, Parser, YAMLParseError } from "yaml";

export type YamlNode =
  | { readonly offset: number; readonly alias: string }
  | { readonly offset: number; readonly anchor?: string; readonly text: string; readonly plain: boolean }
  /** A mapping's items are its keys and values in turn. `null` stands for one that is left out. */
  | { readonly offset: number; readonly anchor?: string; readonly items: (YamlNode | null)[]; readonly map: boolean };

type Collection = CST.BlockMap | CST.BlockSequence | CST.FlowCollection;

const LEXEMES_A_PIECE = 4096;
const LONGEST_BLANK_RUN = 64;
const OPTIONS = { schema: "failsafe", uniqueKeys: false, keepSourceTokens: true } as const;

/** The lexemes of a text, with a long run of blank lines and comments as one blank line of the same length. */
function* lexemesOf(text: string): Generator<string> {
  let run: string[] = [];
  let isScalarText = false;
  for (const lexeme of new Lexer().lex(text)) {
    if (!isScalarText && /^[\n \t#]/.test(lexeme)) {
      run.push(lexeme);
      continue;
    }
    if (run.length > 0) yield* condensed(run);
    run = [];
    yield lexeme;
    isScalarText = !isScalarText && lexeme === CST.SCALAR;
  }
  yield* condensed(run);
}

function condensed(run: string[]): string[] {
  const [from, to] = [run.indexOf("\n") + 1, run.lastIndexOf("\n")];
  if (to - from < LONGEST_BLANK_RUN) return run;
  return [...run.slice(0, from), " ".repeat(run.slice(from, to).join("").length), ...run.slice(to)];
}

class TreeReader {
  readonly #parser = new Parser();
  readonly #directives: CST.Token[] = [];
  /** The items that have been taken out of a collection, and where it began. */
  readonly #taken = new WeakMap<CST.Token, { offset: number; items: (YamlNode | null)[] }>();

  read(text: string, lexemesAPiece: number): YamlNode | null {
    return this.#compose(this.#tokens(text, lexemesAPiece));
  }

  *#tokens(text: string, lexemesAPiece: number): Generator<CST.Token> {
    let count = 0;
    for (const lexeme of lexemesOf(text)) {
      for (const token of this.#parser.next(lexeme)) {
        if (token.type === "directive") this.#directives.push(token);
        yield token;
        if (token.type === "error") return;
      }
      if (++count % lexemesAPiece > 0) continue;
      for (const token of this.#parser.stack) if (CST.isCollection(token)) this.#takeFinishedItems(token);
    }
    yield* this.#parser.end();
  }

  /** All but the last item are finished. They are closed as a document of their own, and composed. */
  #takeFinishedItems(collection: Collection): void {
    const [document] = this.#parser.stack;
    const items: CST.CollectionItem[] = collection.items;
    const [before, last] = items.slice(-2);
    if (document?.type !== "document" || !before || !last) return;
    const first = last.start[0] ?? last.key ?? last.sep?.[0] ?? last.value;
    if (!first) return;
    const piece = { ...collection };
    if (piece.type === "flow-collection") {
      // The last item will be the first, so it loses its comma. A missing or doubled one is left to be reported.
      const comma = last.start.find(({ type }) => type === "comma");
      if (!comma || !(before.key || before.value) || piece.end.length > 0) return;
      Object.assign(comma, { type: "space", source: " " });
      piece.end = [];
    }
    const parser = new Parser();
    parser.stack = [{ ...document }, Object.assign(piece, { items: items.splice(0, items.length - 1) })];
    const closing = piece.type === "flow-collection" ? parser.next(piece.start.source === "[" ? "]" : "}") : [];
    const node = this.#compose([...this.#directives, ...closing, ...parser.end()]);
    const taken = this.#taken.get(collection) ?? { offset: node?.offset ?? 0, items: [] };
    for (const item of node && "items" in node ? node.items : []) taken.items.push(item);
    // The library measures the length of a first key from here.
    collection.offset = first.offset;
    this.#taken.set(collection, taken);
  }

  #compose(tokens: Iterable<CST.Token>): YamlNode | null {
    const [document, second] = new Composer(OPTIONS).compose(tokens, true);
    if (document?.errors[0]) throw document.errors[0];
    if (second) throw new YAMLParseError([second.range[0], second.range[1]], "MULTIPLE_DOCS", "a second document");
    return this.#lighten(document?.contents);
  }

  #lighten(node: unknown): YamlNode | null {
    if (isAlias(node)) return { offset: node.range?.[0] ?? 0, alias: node.source };
    if (!isScalar(node) && !isSeq(node) && !isMap(node)) return null;
    const { anchor, range, srcToken } = node;
    const offset = range?.[0] ?? 0;
    if (isScalar(node)) return { offset, anchor, text: String(node.value ?? ""), plain: node.type === "PLAIN" };
    const own = isMap(node) ? node.items.flatMap(({ key, value }) => [key, value]) : node.items;
    const items = own.map((item) => this.#lighten(item));
    const taken = srcToken && this.#taken.get(srcToken);
    return { offset: taken?.offset ?? offset, anchor, items: taken?.items.concat(items) ?? items, map: isMap(node) };
  }
}

/** Throws the first `YAMLError`. */
export function readYamlTree(text: string, lexemesAPiece = LEXEMES_A_PIECE): YamlNode | null {
  return new TreeReader().read(text, lexemesAPiece);
}
