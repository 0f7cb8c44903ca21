import { Command } from "commander";
import { VERSION } from "../../shared/kernel/version.ts";
import { unlessDeadlocked } from "../../shared/process/deadlock.ts";
import { disablePretenuring } from "../../shared/process/gc.ts";
import { guardProcess, reportFailure } from "./failure.ts";
import { GROUPS } from "./groups.ts";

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
    .version(VERSION)
    .commandsGroup("Help:")
    .helpCommand(true)
    .exitOverride();
  guardProcess();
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
  // Only a command that listens for signals needs this, and it has loaded it already.
  if (process.listenerCount("SIGINT") > 0) (await import("../../shared/process/stall-watch.ts")).limitLingering();
}
