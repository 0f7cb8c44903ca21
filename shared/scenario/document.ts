/**
 * Reads YAML or JSON into plain values and remembers where each came from. A scalar becomes a number
 * only if that loses nothing, so `0010` and `1e5` reach their field as written and it decides.
 */
import {
  isAlias,
  isMap,
  isScalar,
  isSeq,
  LineCounter,
  type Node,
  parseDocument,
  type Scalar,
  type YAMLError,
  type YAMLMap,
  type YAMLSeq,
} from "yaml";
import { InputError } from "../kernel/errors.ts";
import { isRecord } from "../kernel/json.ts";
import { LIMITS } from "./limits.ts";
import { type FieldPath, FieldProblem } from "./problem.ts";

function scalarValue(node: Scalar): unknown {
  const text = String(node.value ?? "");
  if (node.type !== "PLAIN") return text;
  if (text === "" || text === "~" || text === "null") return null;
  if (text === "true" || text === "false") return text === "true";
  return Number.isFinite(Number(text)) && String(Number(text)) === text ? Number(text) : text;
}

const keyOf = (path: FieldPath) => path.join("\n").toLowerCase();

export class SourceDocument {
  readonly value: unknown;
  readonly #file: string;
  readonly #lines = new LineCounter();
  readonly #offsets = new Map<string, number>();
  /** `undefined` while its own contents are being read. */
  readonly #anchors = new Map<string, { value: unknown; values: number; height: number } | undefined>();
  readonly #size = { values: 0, deepest: 0 };

  constructor(text: string, file: string) {
    this.#file = file;
    const options = { schema: "failsafe", uniqueKeys: false, prettyErrors: false, lineCounter: this.#lines } as const;
    const document = parseDocument(text, options);
    const [error] = document.errors;
    if (error) {
      const line = text.slice(text.lastIndexOf("\n", error.pos[0]) + 1).split("\n", 1)[0] ?? "";
      throw new InputError(`${this.#place(error.pos[0])}: ${explain(error, line)}`);
    }
    this.value = this.interpret(() => this.#convert(document.contents, [], 0));
  }

  /** Runs a reader of this document, giving any `FieldProblem` its file and line. */
  interpret<T>(read: () => T): T {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof FieldProblem)) throw error;
      throw new InputError(`${this.#place(this.#offsetOf(error.path))}: ${error.message}`);
    }
  }

  #offsetOf(path: FieldPath): number {
    return this.#offsets.get(keyOf(path)) ?? (path.length > 0 ? this.#offsetOf(path.slice(0, -1)) : 0);
  }

  #place(offset: number): string {
    const { line, col } = this.#lines.linePos(offset);
    return `${this.#file}:${Math.max(line, 1)}:${Math.max(col, 1)}`;
  }

  #convert(node: unknown, path: FieldPath, depth: number): unknown {
    if (isAlias(node)) return this.#expand(node.source, path, depth);
    this.#count(1, depth, path);
    if (!isScalar(node) && !isSeq(node) && !isMap(node)) return null;
    if (!node.anchor) return this.#convertContents(node, path, depth);
    const { values, deepest } = this.#size;
    this.#anchors.set(node.anchor, undefined);
    this.#size.deepest = depth;
    const value = this.#convertContents(node, path, depth);
    this.#anchors.set(node.anchor, {
      value,
      values: 1 + this.#size.values - values,
      height: this.#size.deepest - depth,
    });
    this.#size.deepest = Math.max(deepest, this.#size.deepest);
    return value;
  }

  /** An alias shares its anchor's value and is only counted as a copy, so a bomb is refused at once. */
  #expand(name: string, path: FieldPath, depth: number): unknown {
    const anchor = this.#anchors.get(name);
    if (!anchor)
      throw new FieldProblem(
        path,
        this.#anchors.has(name) ? "refers to itself" : `no anchor &${name} comes before this alias`,
      );
    this.#count(anchor.values, depth + anchor.height, path);
    return anchor.value;
  }

  #count(values: number, depth: number, path: FieldPath): void {
    this.#size.values += values;
    this.#size.deepest = Math.max(this.#size.deepest, depth);
    if (depth > LIMITS.nesting) throw new FieldProblem(path.slice(0, 3), `is nested more than ${LIMITS.nesting} deep`);
    if (this.#size.values > LIMITS.values) {
      throw new FieldProblem(path.slice(0, 1), `has more than ${LIMITS.values} values once aliases are expanded`);
    }
  }

  #convertContents(node: Scalar | YAMLSeq | YAMLMap, path: FieldPath, depth: number): unknown {
    if (isScalar(node)) return scalarValue(node);
    if (isMap(node)) return this.#convertMap(node, path, depth);
    return node.items.map((item, index) => {
      this.#remember([...path, index], item);
      return this.#convert(item, [...path, index], depth + 1);
    });
  }

  #convertMap(map: YAMLMap, path: FieldPath, depth: number): unknown {
    const own = new Map<string, unknown>();
    const merged: [string, unknown][] = [];
    for (const { key: keyNode, value } of map.items) {
      if (!isScalar(keyNode)) throw new FieldProblem(path, "has a key that is not a plain name");
      const key = String(keyNode.value);
      const at = key === "<<" ? path : [...path, key];
      if (key !== "<<") this.#remember(at, keyNode);
      if (own.has(key)) throw new FieldProblem(at, `is a duplicate key; keep one "${key}"`);
      const converted = this.#convert(value, at, depth + 1);
      if (key !== "<<") own.set(key, converted);
      else for (const source of [converted].flat()) merged.push(...mergeable(source, path));
    }
    for (const [key, value] of merged) if (!own.has(key)) own.set(key, value);
    return Object.fromEntries(own);
  }

  #remember(path: FieldPath, node: unknown): void {
    const offset = (node as Node | null)?.range?.[0];
    if (offset !== undefined) this.#offsets.set(keyOf(path), offset);
  }
}

function mergeable(source: unknown, path: FieldPath): [string, unknown][] {
  if (!isRecord(source)) throw new FieldProblem(path, "<< must be given a mapping or an alias of one");
  return Object.entries(source);
}

function explain({ code, message }: YAMLError, line: string): string {
  if (line.startsWith("```")) return "this is a Markdown fence, copied with the text; remove it at both ends";
  if (/(^\s*|:)\u00a0/.test(line)) return "this line has a no-break space, as web pages do; type a plain space";
  if (code === "TAB_AS_INDENT") return "YAML cannot be indented with tabs; use spaces";
  if (code === "MULTIPLE_DOCS") return "a file holds one document; put the next in a file of its own";
  if (code === "RESOURCE_EXHAUSTION") return `this is nested more than ${LIMITS.nesting} deep`;
  return `this is not valid YAML or JSON: ${message}`;
}
