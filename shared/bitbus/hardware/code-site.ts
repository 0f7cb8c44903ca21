/** What a code site holds at power-on: the `code` setting, and what a non-volatile device has kept. */

import { text } from "../../fields/fields.ts";
import { hexProblem, parseIntelHex } from "../../fields/intel-hex.ts";
import { hex } from "../../kernel/bytes.ts";
import type { Disk } from "../../kernel/disk.ts";
import type { Memory } from "./memory.ts";

/** Enough for 64 KiB in records of four bytes. */
const LONGEST_HEX = 400_000;

const PAGE_BYTES = 64;
const PAGE_FILE = "code-";

export const parse8051Hex = (code: string) => parseIntelHex(code, { bytes: 0x10000, whose: "an 8051's code" });

/** Intel HEX, kept as the text that was given. */
export function intelHex() {
  return text(LONGEST_HEX).superRefine((given, context) => {
    const message = hexProblem(given, parse8051Hex);
    if (message) context.addIssue({ code: "custom", message });
  });
}

/** Why the code site cannot hold this HEX, if it cannot. */
export function whyCodeDoesNotFit(memory: Memory, code: string): string | undefined {
  const image = parse8051Hex(code);
  const firstInCell = new Map<number, number>();
  for (const [address, byte] of image) {
    if (!memory.isInCodeSite(address)) {
      const site = `${hex(memory.codeStart, 4)} to ${hex(memory.codeEnd - 1, 4)}`;
      return `has a byte at ${hex(address, 4)}, outside the code site; link it within ${site}`;
    }
    const first = firstInCell.get(memory.cellOfCode(address)) ?? address;
    if (image.get(first) !== byte) {
      return `has bytes at ${hex(first, 4)} and ${hex(address, 4)}, which are one cell of the device; raise codeMemory`;
    }
    firstInCell.set(memory.cellOfCode(address), first);
  }
  return undefined;
}

export function programCode(memory: Memory, code: string): void {
  for (const [address, byte] of parse8051Hex(code)) memory.program(address, [byte]);
}

/** Puts back the pages that were written before the power went, and keeps each page that is written from now on. */
export function keepCodeOnDisk(memory: Memory, disk: Disk): void {
  for (const file of disk.list(PAGE_FILE)) {
    const start = Number.parseInt(file.slice(PAGE_FILE.length), 16);
    const page = disk.read(file);
    if (page?.length === PAGE_BYTES && start + PAGE_BYTES <= memory.code.length) memory.code.set(page, start);
  }
  memory.onCodeWritten = (cell) => {
    const start = cell - (cell % PAGE_BYTES);
    disk.write(PAGE_FILE + hex(start, 4), memory.code.slice(start, start + PAGE_BYTES));
  };
}
