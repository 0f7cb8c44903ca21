/**
 * Copies and checks the values that a node hands over or is handed. A node then behaves alike whether a function call or
 * a broker lies between it and the wire, and what `broker/messages.ts` would refuse is refused at the node's own call.
 * These are plain functions and not schemas, because every step runs them.
 */
import { toHex } from "./bytes.ts";
import { isRecord, type Json, type JsonObject } from "./json.ts";
import { LONGEST_RUN_NS, type Ns } from "./time.ts";

/** Deep enough for any data, so that only a value which contains itself gets here. */
const MAX_DEPTH = 500;

function kindOf(value: unknown): string {
  if (value === null || value === undefined || typeof value === "number") return String(value);
  const kind = typeof value === "object" ? (value.constructor?.name ?? "object") : typeof value;
  return `${/^[aeiou]/i.test(kind) ? "an" : "a"} ${kind}`;
}

export function refusal(what: string, rule: string, given: unknown): TypeError {
  return new TypeError(`${what} must be ${rule}, not ${kindOf(given)}`);
}

function copyJson(value: unknown, what: string, depth: number): Json | undefined {
  if (typeof value === "string" || typeof value === "boolean" || value === null) return value;
  // Adding zero turns -0 into 0, as JSON does.
  if (typeof value === "number") return Number.isFinite(value) ? value + 0 : null;
  if (typeof value === "bigint") throw refusal(what, "JSON", value);
  if (typeof value !== "object") return undefined;
  if (depth > MAX_DEPTH) throw new TypeError(`${what} must be JSON, and cannot contain itself`);
  if (Array.isArray(value)) return Array.from(value, (item) => copyJson(item, what, depth + 1) ?? null);
  if (value instanceof Uint8Array) return toHex(value);
  if ("toJSON" in value && typeof value.toJSON === "function") return copyJson(value.toJSON(), what, depth + 1);
  if (value instanceof Map || value instanceof Set || value instanceof Promise) throw refusal(what, "JSON", value);
  const copy: Record<string, Json> = {};
  for (const key of Object.keys(value)) {
    const item = copyJson((value as Record<string, unknown>)[key], what, depth + 1);
    if (item === undefined) continue;
    if (key === "__proto__") Object.defineProperty(copy, key, { value: item, enumerable: true, writable: true });
    else copy[key] = item;
  }
  return copy;
}

/** What JSON would make of a value, with bytes as hex. */
export function takeJson(value: unknown, what: string): Json {
  return copyJson(value, what, 0) ?? null;
}

export function takeObject(value: unknown, what: string): JsonObject {
  const copy = takeJson(value, what);
  if (!isRecord(copy)) throw refusal(what, "an object", value);
  return copy as JsonObject;
}

/** A note's details share a trace line with its own fields. */
export function isFitForNote(details: JsonObject): boolean {
  return !("t" in details || "type" in details || "node" in details || "what" in details);
}

export function takeDetails(details: unknown): JsonObject {
  const copy = takeObject(details, "a note's details");
  if (!isFitForNote(copy)) throw new TypeError("a note's details may not be named t, type, node or what");
  return copy;
}

export function takeText(text: unknown, what: string): string {
  if (typeof text !== "string") throw refusal(what, "a string", text);
  return text;
}

export function takeInteger(value: number, what: string, min: number, max: number): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new Error(`${what} is ${typeof value === "string" ? JSON.stringify(value) : value}; use ${min} to ${max}`);
}

export function takeBytes(bytes: unknown, what: string): Uint8Array {
  if (bytes instanceof Uint8Array || Array.isArray(bytes)) return new Uint8Array(bytes);
  if (bytes instanceof ArrayBuffer) return new Uint8Array(bytes.slice(0));
  throw refusal(what, "a Uint8Array", bytes);
}

export function takeSpan(ns: Ns, what: string, minNs = 0, maxNs = LONGEST_RUN_NS): Ns {
  if (typeof ns === "number" && ns >= minNs && ns <= maxNs) return ns;
  throw refusal(what, `a time from ${minNs} to ${maxNs} ns`, ns);
}

/** A node's own copy of its settings or options. An instance of a class cannot be copied, and is left as it is. */
export function copySettings<T>(value: T): T;
export function copySettings(value: unknown): unknown {
  if (value instanceof Uint8Array) return Uint8Array.prototype.slice.call(value);
  if (Array.isArray(value)) return value.map(copySettings);
  if (value instanceof Set) return new Set(copySettings([...value]));
  if (value instanceof Map) return new Map(copySettings([...value]));
  if (!isRecord(value) || Object.getPrototypeOf(value) !== Object.prototype) return value;
  return Object.fromEntries(copySettings(Object.entries(value)));
}

/** Whatever follows an `await` would run outside its step, at a moment that depends on the machine. */
export function refusePromise(returned: unknown, handler: string, name = ""): void {
  if (!(returned instanceof Promise)) return;
  returned.catch(() => {});
  throw new TypeError(`${handler}${name} returned a promise; it cannot be async, and waits with a timer instead`);
}
