import { inspect } from "node:util";
import { Command, CommanderError } from "commander";
import { InputError, messageOf, UnreachableError } from "../../shared/kernel/errors.ts";
import { VERSION } from "../../shared/kernel/version.ts";
import { keepGarbageYoung } from "../../shared/process/collector.ts";
import { EXIT, printable } from "./output.ts";

type Loader = () => Promise<{ register(program: Command): void }>;

/** In the order of the help page. Only the command that is asked for is loaded. */
const COMMANDS: Readonly<Record<string, Loader>> = {
  run: () => import("./run.ts"),
  replay: () => import("./replay.ts"),
  export: () => import("./export.ts"),
  chaos: () => import("./chaos.ts"),
  worker: () => import("./worker.ts"),

  up: () => import("./up.ts"),
  status: () => import("./status.ts"),
  do: () => import("./do.ts"),
  fault: () => import("./fault.ts"),
  console: () => import("./console.ts"),
  pause: () => import("./pause.ts"),
  resume: () => import("./resume.ts"),
  step: () => import("./step.ts"),
  speed: () => import("./speed.ts"),
  save: () => import("./save.ts"),
  capture: () => import("./capture.ts"),

  list: () => import("./list.ts"),
  describe: () => import("./describe.ts"),
  check: () => import("./check.ts"),
  decode: () => import("./decode.ts"),
  figures: () => import("./figures.ts"),

  wire: () => import("./wire.ts"),
  node: () => import("./node.ts"),
  dashboard: () => import("./dashboard.ts"),
  compose: () => import("./compose.ts"),
};

function exitStatusOf(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.fine : EXIT.badInput;
  // Stopped while it was still waiting to start.
  if (error instanceof Error && error.name === "AbortError") return EXIT.fine;
  const expected = error instanceof InputError || error instanceof UnreachableError;
  // Anything else is a bug, in the emulator or in a user's own node, and its stack is the evidence.
  process.stderr.write(expected ? `multidrop: ${printable(messageOf(error))}\n` : `multidrop: ${inspect(error)}\n`);
  if (!expected) return EXIT.failed;
  return error instanceof InputError ? EXIT.badInput : EXIT.unreachable;
}

export async function main(argv: readonly string[]): Promise<void> {
  const program = new Command("multidrop")
    .description("A distributed emulator of control networks, exact to the bytes and their timing")
    .version(VERSION)
    .exitOverride();
  // A reader such as `head` may leave early.
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error;
    process.exit();
  });
  try {
    const asked = Object.entries(COMMANDS).filter(([name]) => name === argv[2]);
    for (const [, load] of asked.length > 0 ? asked : Object.entries(COMMANDS)) (await load()).register(program);
    keepGarbageYoung();
    await program.parseAsync(argv);
  } catch (error) {
    process.exitCode = exitStatusOf(error);
  }
}
