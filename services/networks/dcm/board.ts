import * as z from "zod";
import type { Board } from "../../../shared/bitbus/controller.ts";
import { boardDumpCommand } from "../../../shared/bitbus/dump.ts";
import type { TaskDefinition } from "../../../shared/bitbus/executive/task.ts";
import type { DeviceDefinition } from "../../../shared/bitbus/hardware/user-device.ts";
import { inspectionText } from "../../../shared/bitbus/inspection.ts";
import { coreSettings } from "../../../shared/bitbus/settings.ts";
import { integer, name } from "../../../shared/fields/fields.ts";
import type { Json } from "../../../shared/kernel/json.ts";
import type { CommandHandlers, CommandSpecs, NodeEnv, Reply } from "../../../shared/kernel/node.ts";
import { commandConsole, consoleCommand, renderValue } from "../../../shared/scenario/console.ts";

export const MAIN_BUS = "bus";

export const boardSettings = coreSettings.extend({
  bus: name().default(MAIN_BUS).describe("The bus that it is wired to"),
});

export type BoardSettings = z.output<typeof boardSettings>;

export const masterSettings = boardSettings.extend({
  address: integer(0, 255).default(0).describe("The address jumpers, which a master's link does not use"),
});

export const inspectCommand = {
  summary: "The board's pins, LEDs, buffers and tasks, with an 8051 task's registers and next instructions",
  args: z.object({}),
};

/** A board's disk is only its nvram. */
export const keepsCode = ({ codeDevice }: { codeDevice: string }) => codeDevice === "nvram";

/** What a user has added to a stock board. */
export type Fitted = Pick<Board, "tasks" | "userDevices">;

/** A board with a user's tasks in its code site, and a user's devices in its I/O page. */
export interface UserBoard {
  /** What `describe` says of the node type. */
  readonly summary?: string;
  /** A `slave` is an iRCB 44/10, and the default. A `master` is an iSBX 344 on a host; an `ircb-master` has none. */
  readonly role?: "slave" | "master" | "ircb-master";
  readonly tasks?: readonly TaskDefinition[];
  readonly devices?: readonly DeviceDefinition[];
}

export const terminal = (title: string) => ({ title, command: "monitor", hint: "help" });

/**
 * A console types at `monitor`. The older `console` command stays as records and scripts know it, without `dump` and
 * with `inspect` in decimal, because what it prints is in the trace.
 */
export const monitorCommands = {
  dump: boardDumpCommand,
  console: consoleCommand,
  monitor: { ...consoleCommand, summary: "As console, but it has dump too, and prints inspect in hex" },
};

export type BoardHandlers<Commands extends CommandSpecs> = CommandHandlers<Commands> &
  CommandHandlers<Pick<typeof monitorCommands, "dump">>;

/** `spellOut` turns a board's own short forms into commands. */
export function withConsole<Commands extends CommandSpecs>(
  env: Pick<NodeEnv, "print">,
  commands: Commands,
  handlers: BoardHandlers<Commands>,
  spellOut = (line: string) => line,
) {
  const inHex = (value: Json | undefined) => inspectionText(value) ?? renderValue(value);
  const plain = commandConsole<Commands>(env, commands, handlers);
  const monitor = commandConsole<CommandSpecs>(env, { ...commands, dump: boardDumpCommand }, handlers, inHex);
  return {
    ...handlers,
    console: ({ line }: { line: string }, reply: Reply) => plain({ line: spellOut(line) }, reply),
    monitor: ({ line }: { line: string }, reply: Reply) => monitor({ line: spellOut(line) }, reply),
  };
}
