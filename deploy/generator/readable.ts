/** A mount keeps its files' owners and modes, and our containers do not run as root. */
import { statSync } from "node:fs";
import { dirname } from "node:path";
import { InputError } from "../../shared/kernel/errors.ts";

/** The image's user and group, `node`. */
const CONTAINER_ID = 1000;

export const READ = 0o4;
export const RUN = 0o1;

function allows(path: string, access: number): boolean {
  const { uid, gid, mode } = statSync(path);
  const shift = uid === CONTAINER_ID ? 6 : gid === CONTAINER_ID ? 3 : 0;
  return ((mode >> shift) & access) === access;
}

/** Refuses a file in the mounted folder `home` unless the containers' user can reach it and has this access to it. */
export function requireAccess(home: string, file: string, access = READ): void {
  // Elsewhere Docker runs in a virtual machine, which gives every container the user's own rights.
  if (process.platform !== "linux") return;
  if (file !== home) requireAccess(home, dirname(file), READ | RUN);
  if (allows(file, access)) return;
  const [verb, letters] = access & RUN ? [statSync(file).isFile() ? "run" : "read", "rx"] : ["read", "r"];
  throw new InputError(
    `containers run as user ${CONTAINER_ID}, who cannot ${verb} ${file}; allow it with: chmod a+${letters} ${file}`,
  );
}
