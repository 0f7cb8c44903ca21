import { constants, copyFileSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";

/** Where ../supervisor/process/core-dump.c puts the core dumps that were written on the node's disk. */
const CORE_DUMPS_PATH = "/core-dumps";

/** Copies core dumps out of the node's own folder, which is about to be removed. */
export function keepCoreDumps(nodeFolder: string, realFolder: string): void {
  const from = join(nodeFolder, CORE_DUMPS_PATH);
  try {
    for (const name of readdirSync(from)) {
      rmSync(join(realFolder, name), { force: true });
      copyFileSync(join(from, name), join(realFolder, name), constants.COPYFILE_EXCL);
    }
  } catch {
    // There are no dumps, or the folder cannot be written to, in which case Linux would leave none either.
  }
}
