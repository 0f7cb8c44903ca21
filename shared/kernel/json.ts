/** What may cross a process boundary or enter a trace. An `undefined` field is left out. */
export type Json = null | boolean | number | string | readonly Json[] | JsonObject;

/** A mapping of JSON values. */
export type JsonObject = { readonly [key: string]: Json | undefined };

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** `undefined` for text that is not JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
