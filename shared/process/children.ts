import type { ChildProcess } from "node:child_process";
import { settlesWithin } from "./within.ts";

const STOP_LIMIT_MS = 5000;

/** Resolves with why a process ended, or why it never began. */
export function endOf(child: ChildProcess): Promise<string> {
  return new Promise((resolve) => {
    child.once("error", (error) => resolve(error.message));
    child.once("exit", (code, signal) =>
      resolve(signal ? `it was ended by ${signal}` : `it exited with status ${code}`),
    );
  });
}

export async function stopChild(child: ChildProcess): Promise<void> {
  if (child.pid === undefined || child.exitCode !== null || child.signalCode !== null) return;
  const ended = endOf(child);
  child.kill("SIGTERM");
  if (!(await settlesWithin(ended, STOP_LIMIT_MS))) child.kill("SIGKILL");
  await ended;
}
