/**
 * Where 8051 code finds the firmware. Intel's tasks were linked against a library, so the guide prints no addresses,
 * and these are ours. `examples/bitbus-8051` has them for C and for assembly.
 */
import * as z from "zod";
import { integer } from "../../fields/fields.ts";
import { FREE_BYTES } from "../buffer-pool.ts";
import { INTERNAL_BYTES, ROM_BYTES } from "../hardware/memory.ts";

/** In the on-chip ROM. */
export const ENTRY_POINTS = {
  RQALLOCATE: 0x0100,
  RQCREATETASK: 0x0103,
  RQDEALLOCATE: 0x0106,
  RQDELETETASK: 0x0109,
  RQDISABLEINTERRUPT: 0x010c,
  RQENABLEINTERRUPT: 0x010f,
  RQGETFUNCTIONIDS: 0x0112,
  RQSENDMESSAGE: 0x0115,
  RQSETINTERVAL: 0x0118,
  RQWAIT: 0x011b,
} as const;

/** In on-chip RAM, but for RQINITSTATUS, which is external data (Figure A-6). */
const VARIABLES = { RQTASKID: 0x30, RQTASKPRIORITY: 0x31, RQCLOCKUNIT: 0x32, RQINITSTATUS: 0x0000 } as const;

export type CallName = keyof typeof ENTRY_POINTS;
export type FirmwareMap = Readonly<Record<CallName | keyof typeof VARIABLES, number>>;

export const OUR_MAP: FirmwareMap = { ...ENTRY_POINTS, ...VARIABLES };

const CALL_NAMES = Object.keys(ENTRY_POINTS) as CallName[];

export const BANK_BYTES = 8;

/** Where the register banks end. */
export const BITS_START = 0x20;

/** Bit-addressable bytes that the firmware leaves alone (Figure A-1). */
export const USER_BITS = { start: 0x29, end: 0x30 } as const;

/** From here up come the data that a descriptor reserves, the initial tasks' stacks, and the buffers. */
export const FREE_START = INTERNAL_BYTES - FREE_BYTES;

const entryPoint = integer(0, ROM_BYTES - 1).optional();
const variable = integer(0x20, 0x7e).optional();

export const systemCalls = z
  .object({
    ...Object.fromEntries(CALL_NAMES.map((name) => [name, entryPoint])),
    RQTASKID: variable,
    RQTASKPRIORITY: variable,
    RQCLOCKUNIT: variable,
    RQINITSTATUS: integer(0, 0x7fff).optional(),
  })
  .superRefine((given: Partial<FirmwareMap>, context) => {
    for (const name of CALL_NAMES) {
      const first = CALL_NAMES.find((other) => given[other] !== undefined && given[other] === given[name]);
      if (first && first !== name) context.addIssue({ code: "custom", path: [name], message: `is also ${first}'s` });
    }
  });

/** An entry address that the user gives takes the place of any of ours that it meets. */
export function entryPointsOf(given: Partial<FirmwareMap>): ReadonlyMap<number, CallName> {
  const ours = CALL_NAMES.filter((name) => given[name] === undefined);
  const theirs = CALL_NAMES.filter((name) => given[name] !== undefined);
  return new Map([...ours, ...theirs].map((name) => [given[name] ?? ENTRY_POINTS[name], name]));
}
