/** The command `dump`, of any node that runs a user's machine code. */
import * as z from "zod";
import { choice, integer } from "../fields/fields.ts";
import { hex } from "../kernel/bytes.ts";
import { type AddressSpace, hexRows } from "../kernel/hex-dump.ts";
import type { Reply } from "../kernel/node.ts";

const USUAL_BYTES = 256;
const MAX_BYTES = 0x8000;

export const dumpCommand = <const Space extends string>(spaces: readonly [Space, ...Space[]]) => ({
  summary: "The registers and the stack in hex, or else a part of memory",
  args: z.object({
    memory: choice(spaces).optional().describe("Which to list"),
    from: integer(0, 0xffffff).optional().describe("The first address, such as 0x120"),
    bytes: integer(1, MAX_BYTES).optional().describe(`How many; ${USUAL_BYTES} by default`),
  }),
});

export interface DumpArguments<Space extends string> {
  readonly memory?: Space | undefined;
  readonly from?: number | undefined;
  readonly bytes?: number | undefined;
}

export interface Dumped<Space extends string> {
  readonly spaces: Readonly<Record<Space, AddressSpace>>;
  registers(): string[];
  /** Lines to go before either. */
  readonly heading?: readonly string[];
}

export function answerDump<Space extends string>(
  { spaces, registers, heading = [] }: Dumped<Space>,
  { memory, from, bytes }: DumpArguments<Space>,
  reply: Reply,
): void {
  const list = (lines: string[]) => reply.ok([...heading, ...lines].join("\n"));
  if (memory === undefined) {
    if (from === undefined && bytes === undefined) list(registers());
    else reply.fail(`say which memory: ${Object.keys(spaces).join(", ")}`);
    return;
  }
  const space = spaces[memory];
  const first = from ?? space.start;
  if (first >= space.start && first < space.end) list(hexRows(space, first, bytes ?? USUAL_BYTES));
  else reply.fail(`0x${hex(first)} is outside ${memory} memory, 0x${hex(space.start)} to 0x${hex(space.end - 1)}`);
}
