/** What a code site holds at power-on: the `code` setting, and what a non-volatile device has kept. */

import { text } from "../../fields/fields.ts";
import { hex } from "../../kernel/bytes.ts";
import type { Disk } from "../../kernel/disk.ts";
import { HexError, parseIntelHex } from "../mcs51/intel-hex.ts";
import type { Memory } from "./memory.ts";

/** Enough for 64 KiB in records of four bytes. */
const LONGEST_HEX = 400_000;

const PAGE_BYTES = 64;
const PAGE_FILE = "code-";

/** Intel HEX, kept as the text that was given. */
export function intelHex() {
  return text(LONGEST_HEX).superRefine((given, context) => {
    try {
      parseIntelHex(given);
    } catch (error) {
      if (!(error instanceof HexError)) throw error;
      const hint = /^[^:\n]+\.(hex|ihx)$/i.test(given.trim()) ? `; for a file, write { include: ${given.trim()} }` : "";
      context.addIssue({ code: "custom", message: error.message + hint });
    }
  });
}

/** Why the code site cannot hold this HEX, if it cannot. */
export function whyCodeDoesNotFit(memory: Memory, code: string): string | undefined {
  const image = parseIntelHex(code);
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
  for (const [address, byte] of parseIntelHex(code)) memory.program(address, [byte]);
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
