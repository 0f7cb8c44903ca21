import { closest, distance } from "fastest-levenshtein";
import { InputError } from "../kernel/errors.ts";

export type FieldPath = readonly (string | number)[];

export function formatPath(path: FieldPath): string {
  return path.map((key, index) => (typeof key === "number" ? `[${key}]` : index ? `.${key}` : key)).join("");
}

/** Something wrong with one field. Whoever read the file adds its name and the line. */
export class FieldProblem extends InputError {
  readonly path: FieldPath;
  readonly reason: string;

  constructor(path: FieldPath, reason: string) {
    super(path.length > 0 ? `${formatPath(path)}: ${reason}` : reason);
    this.path = path;
    this.reason = reason;
  }
}

/** Runs a reader of one part of a document, whose problems then get their whole path. */
export function within<T>(path: FieldPath, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof FieldProblem) throw new FieldProblem([...path, ...error.path], error.reason);
    throw error instanceof InputError ? new FieldProblem(path, error.message) : error;
  }
}

const MAX_CHOICES_SHOWN = 16;

/** The likely fix for a name that is not among the choices. */
export function suggest(given: string, choices: readonly string[]): string {
  if (choices.length === 0) return "there are none";
  const lower = choices.map((choice) => choice.toLowerCase());
  const best = closest(given.toLowerCase().slice(0, 100), lower);
  if (distance(given.toLowerCase().slice(0, 100), best) <= Math.max(2, best.length / 3)) {
    return `did you mean "${choices[lower.indexOf(best)]}"?`;
  }
  const shown = choices.slice(0, MAX_CHOICES_SHOWN).join(", ");
  return `choose from ${shown}${choices.length > MAX_CHOICES_SHOWN ? " and others" : ""}`;
}

/** Finds a name in any letter case, or says what was probably meant. */
export function matchName(given: string, choices: readonly string[], what: string, path: FieldPath): string {
  const lower = given.trim().toLowerCase();
  const found = choices.find((choice) => choice.toLowerCase() === lower);
  if (found !== undefined) return found;
  throw new FieldProblem(path, `unknown ${what} ${JSON.stringify(given)}; ${suggest(given, choices)}`);
}

/** As `matchName`, but gives the item that has the name. */
export function findNamed<Item extends { readonly name: string }>(
  given: string,
  items: readonly Item[],
  what: string,
  path: FieldPath,
): Item {
  const names = items.map(({ name }) => name);
  return items[names.indexOf(matchName(given, names, what, path))] as Item;
}
