import * as z from "zod";
import { isRecord, type JsonObject } from "../kernel/json.ts";
import { type FieldPath, FieldProblem, matchName } from "./problem.ts";

type Schema = z.core.$ZodType;

export function definitionOf(schema: Schema) {
  return (schema as z.core.$ZodTypes)._zod.def;
}

/** The schema under any default or optional wrapper. */
export function unwrap(schema: Schema): Schema {
  const definition = definitionOf(schema);
  return "innerType" in definition ? unwrap(definition.innerType) : schema;
}

export function mappingAt(value: unknown, path: FieldPath): Record<string, unknown> {
  if (value === undefined || value === null) return {};
  if (isRecord(value)) return value;
  throw new FieldProblem(path, "must be a mapping, written as name: value");
}

/** A document's fields named x-… are the user's own, as a place for YAML anchors. */
export function withoutOwnFields(document: unknown): Record<string, unknown> {
  return Object.fromEntries(Object.entries(mappingAt(document, [])).filter(([key]) => !/^x-/i.test(key)));
}

/** Removes one field from a mapping whose keys may be in any letter case. */
export function takeField(mapping: Record<string, unknown>, field: string): [unknown, Record<string, unknown>] {
  const key = Object.keys(mapping).find((candidate) => candidate.toLowerCase() === field.toLowerCase());
  if (key === undefined) return [undefined, mapping];
  const { [key]: value, ...rest } = mapping;
  return [value ?? undefined, rest];
}

/** Spells fields and words as the schema does, and refuses those that it does not know. */
function respell(schema: Schema, value: unknown, path: FieldPath): unknown {
  const definition = definitionOf(unwrap(schema));
  if (value === undefined) return value;
  if (definition.type === "enum") return matchName(String(value), Object.keys(definition.entries), "value", path);
  if (definition.type === "array") {
    if (!Array.isArray(value)) throw new FieldProblem(path, "must be a list, written as [a, b]");
    return value.map((item, index) => respell(definition.element, item, [...path, index]));
  }
  if (definition.type !== "object" && definition.type !== "record") return value;

  const spelled = new Map<string, unknown>();
  for (const [given, item] of Object.entries(mappingAt(value, path))) {
    const at = [...path, given];
    const key = definition.type === "object" ? matchName(given, Object.keys(definition.shape), "field", at) : given;
    const itemSchema = definition.type === "object" ? definition.shape[key] : definition.valueType;
    if (spelled.has(key)) throw new FieldProblem(at, `is given twice; keep one "${key}"`);
    // `key:` with nothing after it leaves the default.
    const isBlank = item === null && definition.type === "object";
    if (itemSchema && !isBlank) spelled.set(key, respell(itemSchema, item, at));
  }
  return Object.fromEntries(spelled);
}

/** Reads a value by its schema, or throws the first `FieldProblem`. */
export function parseField<S extends z.ZodType>(schema: S, value: unknown, path: FieldPath): z.output<S> {
  // Most schemas are used only once or twice, which does not repay compiling them.
  const result = schema.safeParse(respell(schema, value, path), { reportInput: true, jitless: true });
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const at = [...path, ...(issue?.path ?? []).map((key) => (typeof key === "number" ? key : String(key)))];
  const missing = issue?.input === undefined && issue?.code !== "custom";
  throw new FieldProblem(at, missing ? "is missing; add it" : (issue?.message ?? "is not valid"));
}

/**
 * Adds a check of the fields together, which refuses by throwing a `FieldProblem`. It runs once each is valid by
 * itself.
 */
export function checkedBy<S extends z.ZodObject>(schema: S, check: (value: z.output<S>) => unknown): S {
  return schema.superRefine((value, context) => {
    try {
      if (context.issues.length === 0) check(value);
    } catch (error) {
      if (!(error instanceof FieldProblem)) throw error;
      context.addIssue({ code: "custom", message: error.reason, path: [...error.path] });
    }
  });
}

/** Like `field`, for a value that may also be written as a list or a mapping. `read` refuses by a `FieldProblem`. */
export function compoundField<T>(read: (given: unknown) => T, write: (value: T) => unknown) {
  return z.codec(z.unknown(), z.custom<T>(), {
    decode(given, context) {
      try {
        return read(given);
      } catch (error) {
        if (!(error instanceof FieldProblem)) throw error;
        context.issues.push({ code: "custom", message: error.reason, path: [...error.path], input: given });
        return z.NEVER;
      }
    },
    encode: write,
  });
}

/** The written form of a parsed mapping, defaults included. */
export function writeFields<S extends z.ZodObject>(schema: S, value: z.output<S>): JsonObject {
  return JSON.parse(JSON.stringify(schema.encode(value)));
}
