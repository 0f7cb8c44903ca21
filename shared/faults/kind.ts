/** A declaration, with what follows from it. */
import * as z from "zod";
import { duration, integer, name } from "../fields/fields.ts";
import { FieldProblem } from "../fields/problem.ts";
import { describeThrow } from "../kernel/crash.ts";
import { InputError } from "../kernel/errors.ts";
import type { JsonObject } from "../kernel/json.ts";
import { watched } from "../kernel/watched.ts";
import type { FaultSpan, FaultTarget } from "../network/fault.ts";
import type { BuiltInFault } from "./built-in.ts";

const node = name().describe("The node");
const medium = name().describe("The medium; may be left out if only one can be meant");

export const portField = name().optional().describe("Which of the node's ports, if it has several on the medium");
export const lengthField = duration(1).optional().describe("How long; without it, until healed");
export const countField = integer(1, 1e6).describe("How many frames");

export const TARGET_FIELDS: Readonly<Record<FaultTarget, z.ZodRawShape>> = {
  network: {},
  node: { node },
  medium: { medium },
  adapter: { node, medium: name().optional().describe("Only the node's port on this medium") },
  sender: { medium, from: name().describe("The sender"), port: portField },
};

export const SPAN_FIELDS: Readonly<Record<FaultSpan, z.ZodRawShape>> = {
  lasts: { for: lengthField },
  waits: { count: countField.default(1) },
  instant: {},
  taken: {
    count: countField.optional().describe(`How many times; once, unless "for" is given`),
    for: lengthField.describe("How long"),
  },
};

export const FRAME_HOOKS = ["queued", "began", "ended"] as const;

export interface Kind extends BuiltInFault {
  /** All of its fields, in the order in which the trace has them. */
  readonly schema: z.ZodObject;
  /** All of its fields that name a node. */
  readonly nodeFields: readonly string[];
  /** Whether it can be given with none of its own fields. */
  readonly hasDefaults: boolean;
  /**
   * Whether the trace shows its end. Of the built-in faults, only those that last have one. Every other fault has, so
   * that a reader of the trace needs no declaration to know what is in force.
   */
  readonly hasEnd: boolean;
}

export function kindOf(declaration: BuiltInFault, isBuiltIn: boolean): Kind {
  const { target, span, fields = z.object({}), nodeFields = [] } = declaration;
  const spanFields = Object.entries(SPAN_FIELDS[span]).filter(([field]) => !(field in fields.shape));
  const schema = z.object({ ...TARGET_FIELDS[target], ...fields.shape, ...Object.fromEntries(spanFields) });
  return {
    ...declaration,
    schema,
    nodeFields: [...["node", "from"].filter((field) => field in schema.shape), ...nodeFields],
    hasDefaults: fields.safeParse({}).success,
    hasEnd: span === "lasts" || !isBuiltIn,
  };
}

export const actsOnFrames = (declaration: BuiltInFault) => FRAME_HOOKS.some((hook) => declaration[hook]);

/** The fields that mean the same in every fault that has them. */
export type FaultValues = Record<string, unknown> & {
  readonly node?: string;
  readonly medium?: string;
  readonly from?: string;
  readonly port?: string;
  readonly for?: number;
  readonly count?: number;
};

/** A fault that has been read and checked. */
export interface Fault {
  readonly fault: string;
  readonly kind: Kind;
  readonly values: FaultValues;
  /** As a script and the trace have it, defaults included. */
  readonly written: JsonObject & { readonly fault: string };
}

/** How many frames or requests it ends after, if a count ends it. */
export function countOf({ kind: { span }, values }: Fault): number | undefined {
  if (span === "taken" && values.for !== undefined) return values.count;
  return span === "waits" || span === "taken" ? (values.count ?? 1) : undefined;
}

/** Calls a part of a declaration outside a run, where a throw is a mistake in the user's module. */
export function ask<T>({ name }: Pick<Kind, "name">, part: string, module: string | undefined, call: () => T): T {
  try {
    return watched(`fault ${name}`, call);
  } catch (error) {
    if (error instanceof FieldProblem) throw error;
    throw new InputError(`fault ${name} crashed in "${part}": ${describeThrow(error, module)}`);
  }
}
