/** What the decoders of the functions share. */
import { toHex } from "../../../../../shared/kernel/bytes.ts";
import type { DecodedField } from "../../../../../shared/network/definition.ts";

const VALUES_IN_SUMMARY = 8;
const SUMMARY_WIDTH = 80;

/** The decoding of a PDU's data. Its fields' offsets count bytes from the frame's address. */
export interface Body {
  readonly summary: string;
  readonly fields: readonly DecodedField[];
  readonly problem?: string;
}

export const field = (name: string, offset: number, length: number, value: string | number): DecodedField => ({
  name,
  offset,
  length,
  value: String(value),
});

export const inHex = (value: number, digits = 4) => `0x${value.toString(16).padStart(digits, "0")}`;

export const listed = (values: readonly number[]) =>
  `${values.slice(0, VALUES_IN_SUMMARY).join(" ")}${values.length > VALUES_IN_SUMMARY ? " …" : ""}`;

/** Joins as many items as fit in a summary. Only the first is ever cut short, since half a number would mislead. */
export function fitted([first = "", ...rest]: readonly string[]): string {
  const characters = [...first];
  if (characters.length > 2 * SUMMARY_WIDTH) return `${characters.slice(0, SUMMARY_WIDTH).join("")}…`;
  let line = first;
  for (const item of rest) {
    if (line.length + 2 + item.length > SUMMARY_WIDTH) return `${line}, …`;
    line += `, ${item}`;
  }
  return line;
}

export const equations = (fields: readonly DecodedField[]) =>
  fitted(fields.map(({ name, value }) => `${name} = ${value}`));

export function opaque(pdu: Uint8Array, problem?: string): Body {
  const data = pdu.subarray(1);
  return {
    summary: `${data.length} bytes of data`,
    fields: data.length > 0 ? [field("data", 2, data.length, toHex(data))] : [],
    problem,
  };
}

export const misshapen = (pdu: Uint8Array) => opaque(pdu, "its length fits neither a request nor a reply");
