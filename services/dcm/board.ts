import type { z } from "zod";
import type { TaskDefinition } from "../../shared/bitbus/executive/task.ts";
import { coreSettings } from "../../shared/bitbus/settings.ts";
import type { CommandHandlers, CommandSpecs, NodeEnv } from "../../shared/kernel/node.ts";
import { commandConsole } from "../../shared/network/console.ts";
import { name } from "../../shared/scenario/fields.ts";

export const MAIN_BUS = "bus";

export const boardSettings = coreSettings.extend({
  bus: name().default(MAIN_BUS).describe("The bus that it is wired to"),
});

export type BoardSettings = z.output<typeof boardSettings>;

/** A board with a user's tasks in its code site. */
export interface UserBoard {
  readonly summary?: string;
  /** A slave is an iRCB 44/10, and the default. A master is an iSBX 344 on a host. */
  readonly role?: "slave" | "master";
  readonly tasks: readonly TaskDefinition[];
}

export const terminal = (title: string) => ({ title, command: "console", hint: "help" });

export function withConsole<Commands extends CommandSpecs>(
  env: Pick<NodeEnv, "print">,
  commands: Commands,
  handlers: CommandHandlers<Commands>,
) {
  return { ...handlers, console: commandConsole(env, commands, handlers) };
}
