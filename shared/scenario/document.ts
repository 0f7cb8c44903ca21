/**
 * Reads YAML or JSON into plain values and remembers where each came from. A scalar becomes a number
 * only if that loses nothing, so `0010` and `1e5` reach their field as written and it decides.
 */
import {
  type Alias,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  type ParsedNode,
  type Scalar,
  YAMLError,
  type YAMLMap,
} from "yaml";
import { LIMITS } from "../fields/limits.ts";
import { type FieldPath, FieldProblem } from "../fields/problem.ts";
import { InputError } from "../kernel/errors.ts";
import { isRecord } from "../kernel/json.ts";
import { findUnreadable } from "../kernel/text.ts";
import { NOT_UTF8 } from "./text-file.ts";
import { type ItemLimits, parseYaml, TooLarge } from "./yaml.ts";

const textOf = ({ value }: Scalar.Parsed) => String(value ?? "");

export function scalarValue(text: string, plain: boolean): unknown {
  if (!plain) return text;
  if (text === "" || text === "~" || text === "null") return null;
  if (text === "true" || text === "false") return text === "true";
  return Number.isFinite(Number(text)) && String(Number(text)) === text ? Number(text) : text;
}

/** YAML has no such comments, and would read one as part of a key or a value. */
function jsonCommentIn(text: string): number | undefined {
  if (!/^\s*(\{\s*)?\/[/*]|^\s*\{\s*"/.test(text)) return undefined;
  for (const match of text.matchAll(/"[^"\\\n]*(?:\\.[^"\\\n]*)*"|'[^'\n]*'|#.*|(?<![a-z]:|[./])(\/[/*])/g)) {
    if (match[1]) return match.index;
  }
  return undefined;
}

export class SourceDocument {
  readonly value: unknown;
  readonly #file: string;
  readonly #text: string;
  readonly #hasUnreadable: boolean;
  readonly #tree: ParsedNode | null;
  /** `undefined` while its own contents are being read. */
  readonly #anchors = new Map<string, { value: unknown; values: number; height: number } | undefined>();
  readonly #size = { values: 0, deepest: 0 };

  constructor(text: string, file: string, limits: ItemLimits = new Map()) {
    this.#file = file;
    this.#text = text;
    this.#hasUnreadable = findUnreadable(text) >= 0;
    const comment = jsonCommentIn(text);
    if (comment !== undefined) {
      throw this.#refusal(comment, "JSON has no // or /* comments; remove this one, or begin it with # as in YAML");
    }
    this.#tree = this.#parse(limits);
    this.value = this.interpret(() => this.#convert(this.#tree, [], 0));
  }

  /** Runs a reader of this document, giving any `FieldProblem` its file and line. */
  interpret<T>(read: () => T): T {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof FieldProblem)) throw error;
      throw this.#refusal(this.#offsetOf(error.path), error.message);
    }
  }

  #parse(limits: ItemLimits): ParsedNode | null {
    try {
      return parseYaml(this.#text, limits);
    } catch (error) {
      if (error instanceof TooLarge) throw this.#refusal(error.offset, error.message);
      if (!(error instanceof YAMLError)) throw error;
      const [offset] = error.pos;
      const line = this.#text.slice(this.#text.lastIndexOf("\n", offset) + 1).split("\n", 1)[0] ?? "";
      throw this.#refusal(offset, explain(error, line));
    }
  }

  /** Where the deepest key or item of the path is in the text. Of two duplicate keys, the later is at fault. */
  #offsetOf(path: FieldPath): number {
    let node = this.#tree;
    let offset = 0;
    for (const step of path) {
      const name = String(step).toLowerCase();
      const pair = isMap(node) && node.items.findLast(({ key }) => isScalar(key) && textOf(key).toLowerCase() === name);
      const found = pair ? pair.key : isSeq(node) && node.items[Number(step)];
      if (!found) break;
      offset = found.range[0];
      node = pair ? pair.value : found;
    }
    return offset;
  }

  #refusal(offset: number, problem: string): InputError {
    const before = this.#text.slice(0, offset);
    const line = 1 + before.length - before.replaceAll("\n", "").length;
    return new InputError(`${this.#file}:${line}:${before.length - before.lastIndexOf("\n")}: ${problem}`);
  }

  /** Bytes of a legacy code page do no harm in a comment, but in a key or a value we cannot know what they mean. */
  #readable(scalar: Scalar.Parsed): string {
    const text = textOf(scalar);
    const at = this.#hasUnreadable && findUnreadable(text) >= 0 ? findUnreadable(this.#text, scalar.range[0]) : -1;
    if (at < 0) return text;
    throw this.#refusal(at, NOT_UTF8);
  }

  #convert(node: ParsedNode | null, path: FieldPath, depth: number): unknown {
    if (isAlias(node)) return this.#expand(node.source, path, depth);
    this.#count(1, depth, path);
    if (!node) return null;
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

  /** An alias shares its anchor's value and is only counted as a copy, so a huge expansion is refused at once. */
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

  #convertContents(node: Exclude<ParsedNode, Alias>, path: FieldPath, depth: number): unknown {
    if (isScalar(node)) return scalarValue(this.#readable(node), node.type === "PLAIN");
    if (isMap(node)) return this.#convertMap(node, path, depth);
    return node.items.map((item, index) => this.#convert(item, [...path, index], depth + 1));
  }

  #convertMap({ items }: YAMLMap.Parsed, path: FieldPath, depth: number): unknown {
    const own = new Map<string, unknown>();
    const merged: unknown[] = [];
    for (const pair of items) {
      if (!isScalar(pair.key)) throw new FieldProblem(path, "has a key that is not a plain name");
      const key = this.#readable(pair.key);
      const at = key === "<<" ? path : [...path, key];
      if (own.has(key)) throw new FieldProblem(at, `is a duplicate key; keep one "${key}"`);
      const converted = this.#convert(pair.value, at, depth + 1);
      if (key === "<<") merged.push(converted);
      else own.set(key, converted);
    }
    for (const source of merged.flat()) {
      for (const [key, value] of mergeable(source, path)) if (!own.has(key)) own.set(key, value);
    }
    return Object.fromEntries(own);
  }
}

function mergeable(source: unknown, path: FieldPath): [string, unknown][] {
  if (!isRecord(source)) throw new FieldProblem(path, "<< must be given a mapping or an alias of one");
  return Object.entries(source);
}

function explain({ code, message }: YAMLError, line: string): string {
  if (line.startsWith("```")) return "this is a Markdown fence, copied with the text; remove it at both ends";
  if (/(^\s*|:)\u00a0/.test(line)) return "this line has a no-break space, as web pages do; type a plain space";
  if (findUnreadable(line.replace(/(^|\s)#.*/, "")) >= 0) return NOT_UTF8;
  if (code === "TAB_AS_INDENT") return "YAML cannot be indented with tabs; use spaces";
  if (code === "MULTIPLE_DOCS") return "a file holds one document; put the next in a file of its own";
  if (code === "RESOURCE_EXHAUSTION") return `this is nested more than ${LIMITS.nesting} deep`;
  return `this is not valid YAML or JSON: ${message}`;
}
