/**
 * What a scenario may say of a slave. Only `address` and the four tables have defaults. A default for a later setting
 * would change the written form of older scenarios, which their records hold.
 */
import * as z from "zod";
import { choice, duration, field, flag, integer, Refusal, text } from "../../../../../shared/fields/fields.ts";
import { compoundField, parseField } from "../../../../../shared/fields/parse.ts";
import { FieldProblem } from "../../../../../shared/fields/problem.ts";
import { isRecord } from "../../../../../shared/kernel/json.ts";
import { formatDuration, HOUR, type Ns } from "../../../../../shared/kernel/time.ts";
import { MAX_ADDRESS } from "../frame.ts";
import { OTHER_FUNCTIONS } from "../other-functions.ts";
import { FUNCTIONS, TABLES } from "../pdu.ts";
import { ACCESSES, DATA_TYPES, ORDERS } from "./data-types.ts";
import { identityFields } from "./identification.ts";
import { mapFields } from "./map-settings.ts";
import { ACCESS_WORDS, meaningOf } from "./map-words.ts";
import { LAST_ADDRESS, readAddresses, tableFields } from "./tables.ts";
import { MAX_NAME_LENGTH, nonZero, valueField } from "./value-settings.ts";

const readAccess = (given: string) =>
  meaningOf(ACCESS_WORDS, given) ?? new Refusal(`${JSON.stringify(given)} is no access; use ${ACCESSES.join(", ")}`);

const access = field({ kind: "text" }, readAccess, (value) => value);

const addresses = field({ kind: "text" }, readAddresses, ({ first, last }) =>
  last === undefined ? first : `${first}..${last}`,
);

const registerFields = z.object({
  name: text(MAX_NAME_LENGTH).optional(),
  table: choice(TABLES).optional(),
  address: addresses.optional(),
  type: choice(DATA_TYPES).optional(),
  length: integer(1, LAST_ADDRESS + 1).optional(),
  order: choice(ORDERS).optional(),
  scale: nonZero.optional(),
  unit: text(MAX_NAME_LENGTH).optional(),
  access: access.optional(),
  persistent: flag().optional(),
  value: valueField.optional(),
});

export type RegisterSettings = z.output<typeof registerFields>;

export interface TimeRange {
  readonly min: Ns;
  readonly max: Ns;
}

const delay = duration(0, HOUR);

function readTimeRange(given: unknown): TimeRange {
  const listed = isRecord(given) ? [given.min, given.max, ...Object.keys(given).slice(2)] : given;
  const ends: unknown[] = Array.isArray(listed) ? listed : String(listed).split(/\s*(?:\.\.|(?<=[a-z]\s*)-)\s*/i);
  if (ends.length < 1 || ends.length > 2 || ends.includes(undefined))
    throw new FieldProblem([], "must be one time or a range, like 20ms or 10ms..40ms");
  const [min = 0, max = min] = ends.map((end) => parseField(delay, end, []));
  if (min > max) throw new FieldProblem([], "runs backwards; put the shorter time first");
  return { min, max };
}

const writeTimeRange = ({ min, max }: TimeRange) => [...new Set([min, max])].map(formatDuration).join("..");

const timeRange = compoundField(readTimeRange, writeTimeRange).meta({ kind: "text" });

const SERVED = Object.keys({ ...FUNCTIONS, ...OTHER_FUNCTIONS }).map(Number);

const functionCode = integer(1, 127).refine((code) => SERVED.includes(code), {
  error: ({ input }) => `function ${input} is not emulated; use ${SERVED.join(", ")}`,
});

export const slaveFields = z.object({
  address: integer(1, MAX_ADDRESS).default(1).describe("Its address on the bus"),
  ...tableFields,
  registers: z.array(registerFields).optional().describe("Typed, named registers, and changes to those of `map`"),
  ...mapFields,
  order: choice(ORDERS).optional().describe("Its registers' byte order, unless they give one; ABCD if left out"),
  gaps: choice(["exception", "zeros"])
    .optional()
    .describe("What a read of an address that it lacks gives; an exception if left out"),
  maxRegisters: integer(1, 125).optional().describe("The most registers that one request may read or write"),
  responseTime: timeRange
    .optional()
    .describe("From the end of a request to the start of its reply, like 20ms or 10ms..40ms"),
  startupTime: delay.optional().describe("How long it is deaf after power-on"),
  functions: z.array(functionCode).optional().describe("The functions that it has; all if left out"),
  exceptionStatus: text(MAX_NAME_LENGTH).optional().describe("The register whose low byte function 7 gives"),
  identity: identityFields.optional().describe("What functions 17 and 43/14 tell of it"),
});

export type SlaveSettings = z.output<typeof slaveFields>;
