/** The pipes between this process and a supervisor. */
import { execFileSync } from "node:child_process";
import { closeSync, constants, openSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { messageOf, UnreachableError } from "../../../shared/kernel/errors.ts";

export function inTemporaryFolder<T>(make: () => T): T {
  try {
    return make();
  } catch (error) {
    throw new UnreachableError(`cannot make a program's files in ${tmpdir()}: ${messageOf(error)}`);
  }
}

/** Node can read a pipe synchronously only if it opened that pipe by name. */
function openPipe(path: string): { read: number; write: number } {
  // Opening one end alone would wait for the other.
  const both = openSync(path, constants.O_RDWR);
  const ends = { read: openSync(path, constants.O_RDONLY), write: openSync(path, constants.O_WRONLY) };
  closeSync(both);
  rmSync(path);
  return ends;
}

/** Opens one pipe to the supervisor and one from it. Their names are removed from the folder again. */
export function openPipes(supervisor: string, folder: string) {
  return inTemporaryFolder(() => {
    const paths = [join(folder, "to"), join(folder, "from")] as const;
    execFileSync(supervisor, ["--make-pipes", ...paths], { stdio: "ignore" });
    return { to: openPipe(paths[0]), from: openPipe(paths[1]) };
  });
}
