/** Messages travel as JSON, with their bytes as hex. */
import { fromUtf8 } from "../kernel/bytes.ts";
import { type Json, parseJson } from "../kernel/json.ts";

export function encodeJson(message: unknown): Buffer {
  return Buffer.from(JSON.stringify(message, bytesAsHex));
}

/** `undefined` for bytes that are not JSON. */
export function decodeJson(bytes: Uint8Array): unknown {
  return parseJson(fromUtf8(bytes));
}

/** A copy of the message as its receiver would parse it. */
export function asJson(message: object): Json {
  return JSON.parse(JSON.stringify(message, bytesAsHex));
}

/** Reads the field from its parent, because `value` has already been through a Buffer's `toJSON`. */
function bytesAsHex(this: Record<string, unknown>, name: string, value: unknown): unknown {
  const held = this[name];
  return held instanceof Uint8Array ? Buffer.from(held.buffer, held.byteOffset, held.length).toString("hex") : value;
}
