/**
 * A record or a finding names its module and its programs' folders relative to itself, so it moves with its project.
 * It also names its `origin`, the scenario file that it came from, by which it finds the project when it moves alone.
 */
import { existsSync, realpathSync, type Stats, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join, parse, posix, relative, resolve, sep } from "node:path";
import { isRecord, type JsonObject } from "../kernel/json.ts";
import { withFolder } from "./exec-settings.ts";
import type { Scenario } from "./scenario.ts";

export type Origin = NonNullable<Scenario["origin"]>;

const STICKY = 0o1000;

const withSlashes = (path: string) => path.replaceAll(sep, "/") || ".";

export function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== ".." && !isAbsolute(way);
}

/** The path without symbolic links, as far as it exists. */
export function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    const whole = resolve(path);
    return dirname(whole) === whole ? whole : join(realPath(dirname(whole)), basename(whole));
  }
}

/** The folder itself, and each above it. */
const upFrom = (folder: string): string[] =>
  dirname(folder) === folder ? [folder] : [folder, ...upFrom(dirname(folder))];

/** Changes the module and each program's folder in a document, which may not have been checked yet. */
function withPaths(document: JsonObject, change: (path: string) => string): JsonObject {
  const { module, nodes } = document;
  const changed = <Value>(path: Value) => (typeof path === "string" ? change(path) : path);
  const withExec = (node: unknown) => {
    if (!isRecord(node) || !isRecord(node.exec) || typeof (node.exec.cwd ?? "") !== "string") return node;
    return { ...node, exec: withFolder(node.exec, (folder = ".") => changed(folder)) };
  };
  const entries = isRecord(nodes) && Object.entries(nodes).map(([name, node]) => [name, withExec(node)]);
  return {
    ...document,
    ...(module !== undefined && { module: changed(module) }),
    ...(entries && { nodes: Object.fromEntries(entries) }),
  };
}

/** For a scenario that a user wrote. Its project is its Git repository, or else the current folder if it lies in that. */
export function originOf(given: string): Origin {
  const file = resolve(given);
  const folder = realPath(dirname(file));
  const current = process.cwd();
  const project = upFrom(folder).find((above) => existsSync(join(above, ".git"))) ?? current;
  if (project === folder || project === parse(project).root || !isWithin(project, folder)) return { file };
  return { file, inProject: withSlashes(join(relative(project, folder), basename(file))) };
}

/** The top folder of the origin's project, or the origin's own folder if it no longer lies in that as it did. */
export function projectOf({ file, inProject = basename(file) }: Origin): string {
  const folder = realPath(dirname(file));
  const top = upFrom(folder)[inProject.split("/").length - 1];
  return top !== undefined && join(top, dirname(inProject)) === folder ? top : folder;
}

/** A scenario's written form for a file in `folder`. */
export function seenFrom(folder: string, document: JsonObject, origin: Origin | undefined): JsonObject {
  if (!origin) return withPaths(document, (path) => withSlashes(relative(folder, path)));
  const home = dirname(origin.file);
  const realHome = realPath(home);
  const toHome = withSlashes(relative(realPath(folder), realHome));
  const fromHere = (path: string) => {
    if (isWithin(home, path)) return posix.join(toHome, withSlashes(relative(home, path)));
    // A place of the machine, such as /opt/vendor, does not move with the project.
    const [, top = ""] = upFrom(resolve(path)).reverse();
    if (!top || ![home, realHome].some((each) => isWithin(top, each))) return path;
    // By way of the origin's folder, so that no name is lost that is needed to find it from there.
    return posix.join(toHome, withSlashes(relative(realHome, realPath(path))));
  };
  const file = posix.join(toHome, basename(origin.file));
  return { ...withPaths(document, fromHere), origin: { ...origin, file } };
}

function statsOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** Passes over a record's own scenario, and another user's file in a folder such as /tmp, whose code would be run. */
function mayBeOrigin(file: string, searched: string): boolean {
  const stats = statsOf(file);
  const isShared = ((statsOf(searched)?.mode ?? 0) & STICKY) !== 0;
  const isRecorded = existsSync(join(dirname(file), "journal.jsonl")) && existsSync(join(dirname(file), "trace.jsonl"));
  return !!stats?.isFile() && !isRecorded && (!isShared || stats.uid === process.getuid?.());
}

/** Tries the named path, and then its last parts under each folder above the file, and under the current one. */
function findOrigin({ file: named, inProject }: Origin, file: string): string | undefined {
  const folder = realPath(dirname(file));
  if (statsOf(resolve(folder, named))?.isFile()) return resolve(folder, named);
  const [names = []] = [named, inProject ?? ""]
    .map((path) => path.split("/").filter((name) => !/^\.{0,2}$/.test(name)))
    .sort((a, b) => b.length - a.length);
  for (const above of new Set([...upFrom(resolve(dirname(file))), ...upFrom(folder), process.cwd()])) {
    const candidates = names.map((_, index) => join(above, ...names.slice(index)));
    const found = candidates.find((each) => mayBeOrigin(each, above) && realPath(each) !== realPath(file));
    if (found) return found;
  }
  return undefined;
}

/** `relative` for two paths from one unknown folder. A made-up one stands in, so deep that no `..` meets the root. */
function wayBetween(from: string, to: string): string {
  const start = "/_".repeat(`${from}/${to}`.split("/").length);
  return posix.relative(posix.join(start, from), posix.join(start, to));
}

/** Of a document that has not been checked yet. */
export function originIn(document: unknown): Origin | undefined {
  const origin = isRecord(document) && document.origin;
  const isValid = isRecord(origin) && typeof origin.file === "string" && typeof (origin.inProject ?? "") === "string";
  return isValid ? (origin as Origin) : undefined;
}

/** The reverse of `seenFrom`: the document of a file, with its paths and its origin as they are now. */
export function located(document: unknown, file: string): unknown {
  const origin = originIn(document);
  if (!origin) return document;
  const folder = realPath(dirname(file));
  const former = resolve(folder, origin.file);
  const found = findOrigin(origin, file) ?? former;
  const now = (path: string) =>
    isAbsolute(path) || found === former
      ? resolve(folder, path)
      : resolve(dirname(found), wayBetween(dirname(origin.file), path));
  return { ...withPaths(document as JsonObject, now), origin: { ...origin, file: found } };
}
