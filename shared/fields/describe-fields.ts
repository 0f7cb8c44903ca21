import * as z from "zod";
import type { Json } from "../kernel/json.ts";
import { definitionOf, unwrap } from "./parse.ts";

/** One field of a schema, for a help page or a form. */
export interface FieldDescription {
  readonly name: string;
  /** `integer`, `number`, `duration`, `flag`, `text`, `name`, `hex`, `choice`, `list`, `mapping` or `value`. */
  readonly kind: string;
  readonly summary: string;
  readonly required: boolean;
  readonly range?: string;
  readonly choices?: readonly string[];
  /** The default as a scenario would write it. */
  readonly default?: Json;
}

const KIND_OF_TYPE: Readonly<Record<string, string>> = {
  enum: "choice",
  array: "list",
  object: "mapping",
  record: "mapping",
  string: "text",
  number: "number",
  boolean: "flag",
};

export function describeFields(schema: z.ZodObject): FieldDescription[] {
  return Object.entries<z.ZodType>(schema.shape).map(([name, field]) => {
    const inner = unwrap(field);
    const definition = definitionOf(inner);
    const about = z.globalRegistry.get(inner);
    const absent = field.safeParse(undefined);
    return {
      name,
      kind: String(about?.kind ?? KIND_OF_TYPE[definition.type] ?? "value"),
      summary: field.description ?? about?.description ?? "",
      required: !absent.success,
      range: about?.range as string | undefined,
      choices: definition.type === "enum" ? Object.keys(definition.entries) : undefined,
      default: absent.data === undefined ? undefined : (field.encode(absent.data) as Json),
    };
  });
}
