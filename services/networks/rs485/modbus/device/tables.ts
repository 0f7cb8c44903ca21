/** A slave's four tables as plain words, and the fields for their addresses and values. */
import * as z from "zod";
import { integer, Refusal } from "../../../../../shared/fields/fields.ts";
import { onOrOff } from "./data-types.ts";

export const LAST_ADDRESS = 0xffff;

export const dataAddress = integer(0, LAST_ADDRESS);

/** A number, for which `true` and `on` also mean 1, and `false` and `off` 0. */
export const dataValue = (max: number) =>
  z.codec(z.union([z.string(), z.number(), z.boolean()]), integer(0, max), {
    decode: (given) => onOrOff(given) ?? String(given),
    encode: (value) => value,
  });

export interface Addresses {
  readonly first: number;
  /** Absent for a single address. */
  readonly last?: number;
}

/** One address or a range like `100..119`, or why the text is neither. */
export function readAddresses(text: string): Addresses | Refusal {
  const ends = /^(.+?)\s*(?:\.\.|-)\s*(.+)$/.exec(text)?.slice(1) ?? [text];
  const read = ends.map((end) => dataAddress.safeParse(end));
  const wrong = read.find(({ error }) => error)?.error?.issues[0];
  if (wrong) return new Refusal(wrong.message);
  const [first = 0, last] = read.map(({ data }) => data);
  return first > (last ?? first) ? new Refusal(`${text} runs backwards; write ${last}..${first}`) : { first, last };
}

function tableField(max: number, summary: string) {
  const checkAddresses = (table: Record<string, number>, context: z.RefinementCtx) => {
    const seen = new Set<number>();
    for (const key of Object.keys(table)) {
      const read = readAddresses(key);
      const refuse = (message: string) => context.addIssue({ code: "custom", message, path: [key] });
      if (read instanceof Refusal) refuse(read.reason);
      else if (seen.has(read.first)) refuse(`is address ${read.first} again; keep one`);
      else seen.add(read.first);
    }
  };
  return z
    .record(z.string(), dataValue(max))
    .superRefine(checkAddresses)
    .default({})
    .describe(`${summary}, by zero-based address or range`);
}

export const tableFields = {
  holding: tableField(0xffff, "Holding registers"),
  input: tableField(0xffff, "Input registers"),
  coils: tableField(1, "Coils"),
  discrete: tableField(1, "Discrete inputs"),
};
