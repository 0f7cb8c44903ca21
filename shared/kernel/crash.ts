/** Code that a network supplies has thrown: a node, a check, a metric. It is a bug, never an emulated event. */
import { messageOf } from "./errors.ts";
import { formatClock, type Ns } from "./time.ts";
import { watched } from "./watched.ts";

/** A stack frame's file, as a path or a URL, and its line. */
const FRAME = /^\s+at (?:.*? \(|async )?((?:file:\/\/|\/|[A-Z]:\\).*):(\d+):\d+\)?$/gm;

function pathOf(file: string): string {
  const path = file.startsWith("file:") ? decodeURIComponent(new URL(file).pathname) : file;
  return path.replaceAll("\\", "/").replace(/^\/(?=[A-Z]:)/, "");
}

const OUR_FOLDERS = ["shared", "services", "deploy"].map((name) =>
  pathOf(new URL(`../../${name}/`, import.meta.url).href),
);

const isUsers = (path: string) =>
  !path.includes("/node_modules/") &&
  !path.endsWith("/bin/multidrop.js") &&
  !OUR_FOLDERS.some((ours) => path.startsWith(ours));

/**
 * The innermost place in the user's code that an error passed through, as `file:line`, or else the module alone.
 * It is relative to the module's folder, so that a record or a finding that quotes it is the same on every machine.
 */
export function placeOf(error: unknown, module?: string): string | undefined {
  const modulePath = module && pathOf(module);
  const folder = modulePath?.slice(0, modulePath.lastIndexOf("/") + 1) ?? "";
  // Node names a file by its real path, so one behind a symbolic link is known only by its last part.
  const relative = (path: string) => path.slice(path.startsWith(folder) ? folder.length : path.lastIndexOf("/") + 1);
  const stack = error instanceof Error ? (error.stack ?? "") : "";
  for (const [, file = "", line] of stack.matchAll(FRAME)) {
    const path = pathOf(file);
    if (path === modulePath || isUsers(path)) return `${relative(path)}:${line}`;
  }
  return modulePath && relative(modulePath);
}

export class Crash extends Error {
  override readonly name: string = "Crash";
  /** The scenario runs a user's module, so the message says all that is needed. Otherwise the bug is ours. */
  readonly inModule: boolean;

  constructor(message: string, inModule: boolean, cause?: unknown) {
    super(message, { cause });
    this.inModule = inModule;
  }
}

/** An error's message, and its place in the user's module if there is one. */
export function describeThrow(error: unknown, module: string | undefined): string {
  const place = module && placeOf(error, module);
  return `${messageOf(error)}${place ? ` (${place})` : ""}`;
}

/** `who` is such as `node a` or `check in-order`. */
export function crashMessage(who: string, t: Ns, cause: unknown, module: string | undefined): string {
  return `${who} crashed at ${formatClock(t)}: ${describeThrow(cause, module)}`;
}

export function crashOf(who: string, t: Ns, cause: unknown, module: string | undefined): Crash {
  return cause instanceof Crash ? cause : new Crash(crashMessage(who, t, cause, module), module !== undefined, cause);
}

/** Calls code that a network supplies, under the watchdog. What it throws becomes a `Crash`. */
export function guarded<T>(who: string, t: Ns, module: string | undefined, call: () => T): T {
  try {
    return watched(who, call);
  } catch (cause) {
    throw crashOf(who, t, cause, module);
  }
}
