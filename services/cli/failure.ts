import { inspect } from "node:util";
import { CommanderError } from "commander";
import { Crash, placeOf } from "../../shared/kernel/crash.ts";
import { InputError, messageOf, UnreachableError } from "../../shared/kernel/errors.ts";
import { writeFailure } from "../../shared/process/writing.ts";
import { EXIT, stdout, tell } from "./output.ts";

const isSystemError = (error: unknown) => error instanceof Error && "syscall" in error;

/** Says what went wrong, and gives the exit status for it. */
export function reportFailure(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.fine : EXIT.badInput;
  // Stopped while it was still waiting to start.
  if (error instanceof Error && error.name === "AbortError") return EXIT.fine;
  const say = (message: string, status: number) => {
    tell(`multidrop: ${message}`);
    return status;
  };
  if (error instanceof InputError) return say(error.message, EXIT.badInput);
  if (error instanceof Crash && error.inModule) return say(error.message, EXIT.failed);
  if (error instanceof UnreachableError) return say(error.message, EXIT.unreachable);
  // A module's code that ran outside any step, as from a real timer or after an `await`.
  const place = placeOf(error);
  if (place) return say(`${messageOf(error)} (${place})`, EXIT.failed);
  if (isSystemError(error)) return say(messageOf(error), EXIT.unreachable);
  return say(`this is a bug in Multidrop; please report it with what follows\n${inspect(error)}`, EXIT.bug);
}

function onOutputError(error: NodeJS.ErrnoException): void {
  // A reader such as `head` may leave early.
  if (error.code === "EPIPE") process.exit();
  // The terminal has closed, and its SIGHUP is stopping us in good order.
  if (error.code === "EIO" && process.stdout.isTTY) return;
  tell(`multidrop: ${messageOf(writeFailure("to standard output", error))}`);
  process.exit(EXIT.unreachable);
}

export function guardProcess(): void {
  process.on("uncaughtException", (error) => process.exit(reportFailure(error)));
  process.stderr.on("error", () => {});
  for (const stream of new Set([stdout, process.stdout])) stream.on("error", onOutputError);
}
