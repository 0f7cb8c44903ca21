import { fstatSync, writeFileSync } from "node:fs";
import { Writable } from "node:stream";
import type { Summary, Verdict } from "../../shared/engine/summary.ts";
import { printable } from "../../shared/text/printable.ts";
import { summaryText, verdictText } from "../../shared/text/verdict.ts";

/** `failed` is only for the system under test. `unreachable` also covers local trouble, such as a full disk. */
export const EXIT = { fine: 0, failed: 1, badInput: 2, unreachable: 3, bug: 4 } as const;

/** The bundle loads this file in worker threads too, where `process.stdout` has no `fd`. */
const STDOUT_FD = 1;

function writeWholePiece(piece: Buffer, _encoding: string, done: (error?: Error) => void): void {
  try {
    writeFileSync(STDOUT_FD, piece);
  } catch (error) {
    done(error as Error);
    return;
  }
  done();
}

/** Into a file, `process.stdout` ignores a short write, and so would miss a disk that fills during the last one. */
export const stdout = fstatSync(STDOUT_FD).isFile() ? new Writable({ write: writeWholePiece }) : process.stdout;

export function print(...lines: readonly string[]): void {
  stdout.write(`${printable(lines.join("\n"))}\n`);
}

export function printJson(document: unknown): void {
  stdout.write(`${JSON.stringify(document, null, 2)}\n`);
}

export function tell(message: string): void {
  process.stderr.write(`${printable(message)}\n`);
}

/** Prints a run's outcome and sets the exit status from it. */
export function reportRun(summary: Summary | Verdict, json = false): void {
  if (json) printJson(summary);
  else print(...("digest" in summary ? summaryText(summary) : verdictText(summary)));
  if (!summary.ok) process.exitCode = EXIT.failed;
}
