import { Command } from "commander";
import { VERSION } from "../../shared/kernel/version.ts";
import { allowWatchdog, watchdog } from "../../shared/kernel/watched.ts";
import { unlessDeadlocked } from "../../shared/process/deadlock.ts";
import { disablePretenuring } from "../../shared/process/gc.ts";
import { guardProcess, reportFailure } from "./failure.ts";
import { GROUPS } from "./groups.ts";
import { stdout } from "./output.ts";

const COMMANDS = Object.entries(GROUPS).flatMap(([task, commands]) => {
  const heading = `${task}, as in: multidrop ${Object.values(commands)[0]?.example}`;
  return Object.entries(commands).map(([name, listed]) => ({ name, heading, ...listed }));
});

/** Help, completion and the answer to a misspelt name need them all. */
function commandsFor(word: string | undefined): typeof COMMANDS {
  if (word === "--version" || word === "-V") return [];
  const asked = COMMANDS.filter(({ name }) => name === word && name !== "completion");
  return asked.length > 0 ? asked : COMMANDS;
}

export async function main(argv: readonly string[]): Promise<void> {
  const program = new Command("multidrop")
    .description("A distributed emulator of control networks, exact to the bytes and their timing")
    .configureOutput({ writeOut: (text) => stdout.write(text) })
    .version(VERSION)
    .commandsGroup("Help:")
    .helpCommand(true)
    .exitOverride();
  guardProcess();
  // A breakpoint in a module's handler is no hang.
  if (!/--inspect/.test(`${process.execArgv} ${process.env.NODE_OPTIONS}`)) allowWatchdog();
  try {
    for (const { load, heading, example } of commandsFor(argv[2])) {
      (await load()).register(program);
      program.commands.at(-1)?.helpGroup(heading).addHelpText("after", `\nExample:\n  multidrop ${example}`);
    }
    disablePretenuring();
    await unlessDeadlocked(program.parseAsync(argv), "the command waits for something that can no longer happen");
  } catch (error) {
    process.exitCode = reportFailure(error);
  }
  // The process lives on if a module has left anything open. A slow reader of the output is not the module's doing.
  if (watchdog)
    process.stdout.write("", () => watchdog?.enter("a timer, a socket or a call that the module left open"));
}
