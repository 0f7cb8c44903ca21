/**
 * A user's real program, as the kernel sees it: something that takes turns. It runs until it would
 * block, and then says what it did and what it waits for. Turns are journalled, so a record replays
 * from them without the program.
 */
import * as z from "zod";
import { FORMAT_PATTERN } from "./character-format.ts";
import type { Ns } from "./time.ts";

export interface ProgramSpec {
  readonly command: readonly string[];
  readonly device: string;
  readonly env: Readonly<Record<string, string>>;
  readonly cwd?: string;
  /** From a write to an idle device until the first bit leaves. */
  readonly latency: Ns;
  /** The port that it takes over. With none, it is the node's `env.peer`. */
  readonly port?: string;
}

export const lineSettings = z.object({ bitRate: z.number().positive(), format: z.string().regex(FORMAT_PATTERN) });

export type LineSettings = z.output<typeof lineSettings>;

/** Flags above a received character's eight bits. */
export const CHARACTER_ERROR = { framing: 0x100, parity: 0x200 } as const;

export interface ProgramInput {
  /** The node's clock. */
  readonly nowNs: Ns;
  /** The characters since its last turn. */
  readonly received: readonly number[];
  /** How many of the bytes that it wrote have yet to leave. */
  readonly unsent: number;
  readonly carrier: boolean;
  readonly unplugged: boolean;
}

const time = z.int().nonnegative();

const programEvent = z.union([
  /** `at` is by its own clock, which each reading moves on a little. */
  z.object({ write: z.string().regex(/^([\da-f]{2})*$/), at: time }),
  z.object({ configure: lineSettings }),
  z.object({ discardUnsent: z.literal(true) }),
  z.object({ print: z.string() }),
  /** Something that its user should be told. */
  z.object({ warn: z.string() }),
  z.object({ exited: z.object({ code: z.int().optional(), signal: z.string().optional() }) }),
]);

export const programTurn = z.object({
  events: z.array(programEvent).optional(),
  /** Its next turn comes at this time, or sooner if what it waits for happens. */
  wakeAt: time.optional(),
  waitsFor: z.enum(["input", "output"]).optional(),
});

export type ProgramEvent = z.output<typeof programEvent>;
export type ProgramTurn = z.output<typeof programTurn>;

export interface ProgramProcess {
  /** Throws a `ProgramRefusal` if the program cannot be kept in virtual time. */
  resume(input: ProgramInput): ProgramTurn;
  /** Returns once the process has gone. */
  kill(): void;
}

export interface ProgramLaunch {
  readonly node: string;
  readonly spec: ProgramSpec;
  /** What its device is set to until it sets something else. */
  readonly line: LineSettings;
  /** All its randomness follows from this. */
  readonly seed: number;
}

export type ProgramLauncher = (launch: ProgramLaunch) => ProgramProcess;
