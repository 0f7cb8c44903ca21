/** Which files of a scenario's folder are copied for a program, and where they then lie. */
import { existsSync, lstatSync, readdirSync, readFileSync } from "node:fs";
import { join, posix, relative, sep } from "node:path";
import dockerignore from "@balena/dockerignore";
import { InputError } from "../../shared/kernel/errors.ts";
import { isWithin } from "../../shared/scenario/origin.ts";
import type { Tree } from "./files.ts";
import { OPERATOR_FILE } from "./host-plan.ts";

/** A folder that holds more than this is more likely a home folder than a project. */
const MOST = { entries: 100_000, bytes: 1024 ** 3 };

const NEVER_TAKEN = ["**/.git", "node_modules/multidrop"];

/** Bundles or a stack that were written earlier hold every host's secrets, and must stay out of any image. */
const isDeployment = (folder: string) => existsSync(join(folder, OPERATOR_FILE));

/** Files, folders and links, by their paths within `home`. A folder comes before what is in it. */
export function folderEntries(home: string): string[] {
  const ignoreFile = join(home, ".dockerignore");
  const rules = existsSync(ignoreFile) ? readFileSync(ignoreFile, "utf8") : "";
  const ignore = dockerignore.default({ ignorecase: false }).add(rules).add(NEVER_TAKEN);
  // An exception can name a file within a folder that is left out.
  const hasExceptions = /^\s*!/m.test(rules);
  const entries: string[] = [];
  let bytes = 0;
  const walk = (folder: string) => {
    for (const name of readdirSync(join(home, folder)).sort()) {
      const entry = posix.join(folder, name);
      const isTaken = !ignore.ignores(entry);
      const stats = lstatSync(join(home, entry));
      if (stats.isDirectory() ? isDeployment(join(home, entry)) : !stats.isFile() && !stats.isSymbolicLink()) continue;
      bytes += isTaken ? stats.size : 0;
      if (isTaken && (entries.push(entry) > MOST.entries || bytes > MOST.bytes)) {
        const fix = "list what the program does not need in its .dockerignore";
        throw new InputError(`${home} holds over 1 GB or 100,000 files, too much for an image; ${fix}`);
      }
      if (stats.isDirectory() && (isTaken || hasExceptions)) walk(entry);
    }
  };
  walk(".");
  return entries;
}

export const copyOf = (home: string, entries: readonly string[]): Tree =>
  new Map(entries.map((entry) => [entry, { copyOf: join(home, entry) }]));

/** Where a path lies once the folder `home` is at `target`. One outside that folder stays as it is. */
export const placed = (home: string, target: string, path: string) =>
  isWithin(home, path) ? posix.join(target, ...relative(home, path).split(sep)) : path;
