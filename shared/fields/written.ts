/** The types of what a user's program gives where a scenario would have fields. */
import type * as z from "zod";

/** A word may be in any letter case and a number in any radix, so their values are checked only when they are read. */
type WrittenValue<Value> = Value extends number
  ? number | string
  : Value extends string
    ? string extends Value
      ? string
      : string | number
    : Value extends readonly (infer Item)[]
      ? readonly WrittenValue<Item>[]
      : Value extends object
        ? AsWritten<Value>
        : Value;

export type AsWritten<Fields> = { readonly [Key in keyof Fields]: WrittenValue<Fields[Key]> | undefined };

/** A schema with no fields takes none, where zod's own type would let any through. */
export type WrittenFields<Schema extends z.ZodObject> = keyof Schema["shape"] extends never
  ? Record<string, never>
  : AsWritten<z.input<Schema>>;

/** A mapping whose keys the compiler does not know. It is checked only when it is read. */
export type Untyped<Fields> = string extends keyof Fields ? Fields : never;

/** A function's last parameters, of which the first may be left out only if none of its fields is required. */
export type FieldsParameter<Fields, Rest extends unknown[] = []> =
  Record<never, never> extends Fields ? [fields?: Fields, ...Rest] : [fields: Fields, ...Rest];
