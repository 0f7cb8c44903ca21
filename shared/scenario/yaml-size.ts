/**
 * Counts a YAML text from its lexemes alone, several times faster than it can be parsed, so that one which is past
 * a limit is refused at once. It never counts more than there is; the exact counts are made after parsing.
 */
import { CST, Lexer } from "yaml";
import { LIMITS } from "../fields/limits.ts";

/** How many items a field at the top of a document may have, and what they are called. */
export type ItemLimits = ReadonlyMap<string, { readonly most: number; readonly noun: string }>;

export interface Excess {
  readonly offset: number;
  readonly problem: string;
}

interface Open {
  readonly kind: "flow" | "list" | "mapping";
  readonly column: number;
  items: number;
  /** Of the item that is being read. */
  key: string;
}

class Counter {
  problem: string | undefined;
  readonly #limits: ItemLimits;
  readonly #open: Open[] = [];
  #values = 0;
  #flowDepth = 0;
  #awaitsFlowItem = false;
  #lastScalar = "";
  /** Where the node began that a `:` would make a key. */
  #keyColumn: number | undefined;

  constructor(limits: ItemLimits) {
    this.#limits = limits;
  }

  add(type: CST.TokenType | null, lexeme: string, column: number): void {
    if (type === "newline" && this.#flowDepth === 0) this.#keyColumn = undefined;
    if (type === "newline" || type === "space" || type === "comment") return;
    if (type === "flow-seq-end" || type === "flow-map-end") {
      this.#closeFlow();
      return;
    }
    if (this.#awaitsFlowItem) this.#countItem();
    this.#awaitsFlowItem = type === "comma" && this.#flowDepth > 0;
    if (this.#flowDepth === 0) this.#followBlock(type, column);
    if (type === "map-value-ind" && this.#open.length === 1 && this.#open[0]) this.#open[0].key = this.#lastScalar;
    if (type?.endsWith("scalar")) this.#lastScalar = lexeme;
    if (type !== "flow-seq-start" && type !== "flow-map-start") return;
    this.#open.push({ kind: "flow", column, items: 0, key: "" });
    this.#flowDepth++;
    this.#awaitsFlowItem = true;
  }

  #closeFlow(): void {
    this.#awaitsFlowItem = false;
    if (this.#flowDepth === 0) return;
    this.#flowDepth--;
    this.#open.pop();
  }

  #followBlock(type: CST.TokenType | null, column: number): void {
    const keyColumn = this.#keyColumn;
    this.#keyColumn = undefined;
    if (type === "seq-item-ind") this.#blockItem("list", column);
    else if (type === "explicit-key-ind") this.#blockItem("mapping", column);
    else if (type !== "map-value-ind") this.#keyColumn = keyColumn ?? column;
    else if (keyColumn !== undefined) this.#blockItem("mapping", keyColumn);
  }

  /** A list may stand in the same column as the mapping that holds it. */
  #blockItem(kind: Open["kind"], column: number): void {
    const hasEnded = (open: Open | undefined) =>
      open && (open.column > column || (open.column === column && open.kind === "list" && kind === "mapping"));
    while (hasEnded(this.#open.at(-1))) this.#open.pop();
    const top = this.#open.at(-1);
    if (top?.kind !== kind || top.column !== column) this.#open.push({ kind, column, items: 0, key: "" });
    this.#countItem();
  }

  #countItem(): void {
    const open = this.#open;
    const top = open.at(-1);
    if (!top) return;
    top.items++;
    if (++this.#values > LIMITS.values) this.problem = `this has more than ${LIMITS.values} values`;
    if (open.length > LIMITS.nesting) this.problem = `this is nested more than ${LIMITS.nesting} deep`;
    if (open.length !== 2) return;
    const field = open[0]?.key.replace(/["']/g, "").toLowerCase() ?? "";
    const limit = this.#limits.get(field);
    if (limit && top.items > limit.most)
      this.problem = `${field}: has too many ${limit.noun}; the limit is ${limit.most}`;
  }
}

const MARKERS = new Set<string>([CST.SCALAR, CST.DOCUMENT, CST.FLOW_END]);

/** The first place at which a text goes past a limit. */
export function findExcess(text: string, limits: ItemLimits): Excess | undefined {
  const counter = new Counter(limits);
  let offset = 0;
  let lineStart = 0;
  let isScalarText = false;
  for (const lexeme of new Lexer().lex(text)) {
    if (!isScalarText && lexeme.charCodeAt(0) < 32 && MARKERS.has(lexeme)) {
      // A flow collection was left open, which the parser will report.
      if (lexeme === CST.FLOW_END) return undefined;
      isScalarText = lexeme === CST.SCALAR;
      continue;
    }
    counter.add(isScalarText ? "scalar" : CST.tokenType(lexeme), lexeme, offset - lineStart);
    if (counter.problem) return { offset, problem: counter.problem };
    offset += lexeme.length;
    isScalarText = false;
    if (!lexeme.endsWith("\n")) continue;
    // A block scalar takes the end of its last line with it.
    lineStart = offset;
    counter.add("newline", "\n", 0);
  }
  return undefined;
}
