/** What `dump` reads of an 8044. */
import { type Dumped, dumpCommand } from "../scenario/dump-command.ts";
import { DATA_SITE_END, INTERNAL_BYTES, type Memory } from "./hardware/memory.ts";
import { type TaskView, taskLines } from "./inspection.ts";

const SPACES = ["internal", "external", "code"] as const;

export type Space = (typeof SPACES)[number];

export const boardDumpCommand = dumpCommand(SPACES);

export function dumped(memory: Memory, tasks: readonly TaskView[]): Dumped<Space> {
  return {
    spaces: {
      internal: { start: 0, end: INTERNAL_BYTES, read: (address) => memory.readInternal(address) },
      // Not the I/O page, where reading can change a device.
      external: { start: 0, end: DATA_SITE_END, read: (address) => memory.readExternal(address) },
      code: { start: 0, end: memory.codeEnd, read: (address) => memory.readCode(address) },
    },
    registers: () =>
      tasks.length > 0 ? tasks.flatMap((task) => taskLines(task, memory.internal)) : ["No task has started."],
  };
}
