/** A register's `value` as a scenario gives it: a constant, or a mapping that says how it moves. */
import * as z from "zod";
import { decimal, duration, flag, scalar, text } from "../../../../../shared/fields/fields.ts";
import { compoundField, parseField, writeFields } from "../../../../../shared/fields/parse.ts";
import { FieldProblem } from "../../../../../shared/fields/problem.ts";
import { isRecord } from "../../../../../shared/kernel/json.ts";
import { SECOND } from "../../../../../shared/kernel/time.ts";
import { seriesFields } from "./series.ts";

export const MAX_NAME_LENGTH = 200;

const LARGEST = 1e100;

const amount = decimal(-LARGEST, LARGEST);
export const nonZero = amount.refine((value) => value !== 0, "may not be 0");

const size = decimal(0, LARGEST);
const positive = size.refine((value) => value > 0, "must be more than 0");
const every = duration(1).default(SECOND);
const register = text(MAX_NAME_LENGTH);

const sourceFields = z.object({
  ramp: z.object({ from: amount.default(0), perSecond: amount, to: amount.optional() }).optional(),
  counter: z.object({ from: amount.default(0), step: amount.default(1), every, wrap: positive.optional() }).optional(),
  sine: z
    .object({ mean: amount.default(0), amplitude: size, period: duration(1), phase: decimal(-360, 360).default(0) })
    .optional(),
  series: z.object({ ...seriesFields, interpolate: flag().default(false), repeat: duration(1).optional() }).optional(),
  follow: z
    .object({
      register,
      gain: amount.default(1),
      offset: amount.default(0),
      perSecond: positive.optional(),
      when: register.optional(),
    })
    .optional(),
  noise: z.object({ mean: amount.default(0), amplitude: size, every }).optional(),
});

/** It has at most one kind of source, and perhaps `noise`, which is added to that. */
export type SourceSettings = z.output<typeof sourceFields>;

function readSource(written: Record<string, unknown>): SourceSettings {
  const source = parseField(sourceFields, written, []);
  const kinds = Object.keys(source).filter((kind) => kind !== "noise");
  if (kinds.length > 1) throw new FieldProblem([], `has both ${kinds[0]} and ${kinds[1]}; only noise adds to another`);
  if (kinds.length === 0 && !source.noise)
    throw new FieldProblem([], `must be a constant, or have one of ${Object.keys(sourceFields.shape).join(", ")}`);
  return source;
}

export type Constant = z.output<typeof scalar>;

export const valueField = compoundField<Constant | SourceSettings>(
  (given) => (isRecord(given) ? readSource(given) : parseField(scalar, given, [])),
  (value) => (typeof value === "object" ? writeFields(sourceFields, value) : value),
);
