/** The arguments by which a master reads and writes values of a type, and not plain words. */
import * as z from "zod";
import { choice, Refusal, scalar } from "../../../../../shared/fields/fields.ts";
import { holdsBits, type Table } from "../pdu.ts";
import { DATA_TYPES, fromWords, type Layout, ORDERS, REGISTERS_OF, toWords, type Value } from "./data-types.ts";
import { dataValue } from "./tables.ts";
import { type Constant, nonZero } from "./value-settings.ts";

export const valuesField = z.array(scalar).min(1).describe("The values");

/** None has a default, so a command without them is recorded as it always was. */
export const typeFields = {
  type: choice(DATA_TYPES).optional().describe("The values' type, if they are not plain words"),
  order: choice(ORDERS).optional().describe("Their byte order; ABCD if left out"),
  scale: nonZero.optional().describe("The registers hold the values divided by this"),
};

export interface TypedArgs extends z.output<z.ZodObject<typeof typeFields>> {
  readonly table?: Table;
  readonly count?: number;
  readonly values?: readonly Constant[];
}

const isTyped = ({ type, order, scale }: TypedArgs) => (type ?? order ?? scale) !== undefined;

/** A string has no length of its own, so the caller gives one. */
function layoutOf({ type = "uint16", order = "ABCD", scale = 1 }: TypedArgs, stringLength: number): Layout {
  return { type, order, scale, length: type === "string" ? stringLength : REGISTERS_OF[type] };
}

const plainWord = dataValue(0xffff);

function wordsOfOne(value: Constant, args: TypedArgs): number[] | Refusal {
  if (isTyped(args))
    return toWords(value, layoutOf(args, Math.max(1, Math.ceil(Buffer.byteLength(String(value)) / 2))));
  const { data, error } = plainWord.safeParse(value);
  return data === undefined ? new Refusal(error?.issues[0]?.message ?? "is not valid") : [data];
}

/** The words of a command's values, once `withTypes` has checked them. */
export const wordsToWrite = (args: TypedArgs) =>
  (args.values ?? []).flatMap((value) => {
    const words = wordsOfOne(value, args);
    return words instanceof Refusal ? [] : words;
  });

/** `count` counts values, or the registers of one string. */
export const registersToRead = (args: TypedArgs) => (args.count ?? 1) * layoutOf(args, 1).length;

export function valuesRead(words: readonly number[], args: TypedArgs): Value[] {
  const layout = layoutOf(args, words.length);
  const { length } = layout;
  return Array.from({ length: words.length / length }, (_, at) =>
    fromWords(words.slice(at * length, (at + 1) * length), layout),
  );
}

function refuseMisfits(args: TypedArgs, context: z.RefinementCtx): void {
  const refuse = (message: string, ...path: (string | number)[]) => context.addIssue({ code: "custom", message, path });
  const { table = "holding", type, order, scale } = args;
  if (holdsBits(table) && isTyped(args) && (type !== "bit" || order || scale))
    refuse(`${table} hold bits, which have no other type, order or scale`, "table");
  if (scale !== undefined && (type === "string" || type === "bit")) refuse(`a ${type} has none`, "scale");
  for (const [index, value] of args.values?.entries() ?? []) {
    const words = wordsOfOne(value, args);
    if (words instanceof Refusal) refuse(words.reason, "values", index);
  }
}

/** Checks a command's `values` against its type. Plain words become numbers, however they were written. */
export const withTypes = <Schema extends z.ZodObject & z.ZodType<TypedArgs>>(schema: Schema) =>
  schema
    .superRefine(refuseMisfits)
    .overwrite((args) => (args.values && !isTyped(args) ? { ...args, values: wordsToWrite(args) } : args));
