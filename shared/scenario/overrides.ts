/** `--set PATH=VALUE`. It changes the document before that is read, so a value meets the checks that it would in the file. */
import { LIMITS } from "../fields/limits.ts";
import { type FieldPath, FieldProblem, formatPath } from "../fields/problem.ts";
import { InputError } from "../kernel/errors.ts";
import { isRecord } from "../kernel/json.ts";
import { SourceDocument, scalarValue } from "./document.ts";

/** In a path, each item of a list or a mapping. */
const EVERY = "*";
const STEP = /(?:^|\.)([^.[\]=]+)|\[(\d+|\*)\]|\["([^"]*)"\]/y;

export interface Override {
  /** As it was typed. */
  readonly text: string;
  readonly path: readonly string[];
  readonly value: unknown;
}

export function splitOverride(text: string): { name: string; path: string[]; value: string } {
  const path: string[] = [];
  let end = 0;
  STEP.lastIndex = 0;
  for (let step = STEP.exec(text); step; step = STEP.exec(text)) {
    path.push(step[1]?.trim() ?? step[2] ?? step[3] ?? "");
    end = STEP.lastIndex;
  }
  if (path.length === 0 || path.length > LIMITS.nesting || text[end] !== "=") {
    throw new InputError(`--set ${text}: write PATH=VALUE, like media.bus.bitErrorRate=1e-5 or script[0].every=2s`);
  }
  if (/^x-/i.test(path[0] ?? "")) {
    throw new InputError(`--set ${text}: aliases of an x- field are copies by now; set the fields that use it`);
  }
  return { name: text.slice(0, end).trim(), path, value: text.slice(end + 1).trim() };
}

/** A list, a mapping or a quoted text is YAML. Anything else is one value, even with a # or a colon in it. */
export function parseOverride(text: string): Override {
  const { name, path, value } = splitOverride(text);
  const isYaml = /^[[{"']/.test(value);
  return { text, path, value: isYaml ? new SourceDocument(value, `--set ${name}`).value : scalarValue(value, true) };
}

const sameKey = (a: string | number, b: string | number) => String(a).toLowerCase() === String(b).toLowerCase();

/** Copies what it changes, since aliases share their anchor's value. */
function withValue(within: unknown, [step, ...rest]: readonly string[], value: unknown, at: FieldPath): unknown {
  if (step === undefined) return value;
  if (Array.isArray(within)) {
    if (step === EVERY && within.length > 0) {
      return within.map((item, index) => withValue(item, rest, value, [...at, index]));
    }
    // One past the end adds an item.
    if (!/^\d+$/.test(step) || Number(step) > within.length) {
      throw new FieldProblem(at, `is a list of ${within.length}; count from 0, or add an item as [${within.length}]`);
    }
    const index = Number(step);
    return within.toSpliced(index, 1, withValue(within[index], rest, value, [...at, index]));
  }
  const mapping = within ?? {};
  if (!isRecord(mapping)) throw new FieldProblem(at, `is a single value, and has no field "${step}"`);
  const keys = Object.keys(mapping);
  if (step === EVERY && keys.length === 0) throw new FieldProblem(at, "is not in the file, so * stands for nothing");
  const chosen =
    step === EVERY ? keys : [keys.includes(step) ? step : (keys.find((key) => sameKey(key, step)) ?? step)];
  const own = new Map(Object.entries(mapping));
  for (const key of chosen) own.set(key, withValue(own.get(key), rest, value, [...at, key]));
  return Object.fromEntries(own);
}

/** The first value at a path, if there is one. */
export function valueAt(within: unknown, [step, ...rest]: readonly string[]): unknown {
  if (step === undefined) return within;
  if (typeof within !== "object" || within === null) return undefined;
  return valueAt(Object.entries(within).find(([key]) => step === EVERY || sameKey(key, step))?.[1], rest);
}

export const isWithin = ({ path }: Override, field: string) => sameKey(path[0] ?? "", field);

/** In order. `standardNodes` gives those of a document that lists none, so that one of them can be changed. */
export function withOverrides(
  document: unknown,
  overrides: readonly Override[],
  standardNodes: (document: unknown) => unknown,
): unknown {
  // The standard nodes depend on the options.
  const ordered = overrides.toSorted((a, b) => +isWithin(a, "nodes") - +isWithin(b, "nodes"));
  return ordered.reduce((before, override) => {
    const { path, value, text } = override;
    const [field = ""] = path;
    let whole = before;
    if (path.length > 1 && (valueAt(before, [field]) ?? undefined) === undefined) {
      if (isWithin(override, "nodes")) whole = withValue(before, [field], standardNodes(before), []);
      if (isWithin(override, "script")) whole = withValue(before, [field], [], []);
    }
    try {
      return withValue(whole, path, value, []);
    } catch (error) {
      throw error instanceof FieldProblem ? new InputError(`--set ${text}: ${error.message}`) : error;
    }
  }, document);
}

/** Blames `--set`, and not the file, for a problem in a field that it set or created. */
export function blameOverride(error: unknown, overrides: readonly Override[], document: unknown): unknown {
  if (!(error instanceof FieldProblem) || error.path.length === 0) return error;
  const culprit = overrides.findLast(({ path }) => {
    const parting = error.path.findIndex((key, at) => path[at] !== EVERY && !sameKey(key, path[at] ?? ""));
    if (parting < 0 || parting === path.length) return true;
    return parting > 0 && valueAt(document, path.slice(0, parting)) === undefined;
  });
  if (!culprit) return error;
  const namesField = culprit.text.startsWith(`${formatPath(error.path)}=`);
  return new InputError(`--set ${namesField ? "" : `${culprit.text}: `}${error.message}`);
}
