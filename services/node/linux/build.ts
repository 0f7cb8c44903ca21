/** Compiles the supervisor on first use, so that installing Multidrop needs no compiler. */
import { spawnSync } from "node:child_process";
import {
  chmodSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { homedir, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { messageOf, UnreachableError } from "../../../shared/kernel/errors.ts";
import { fingerprint } from "../../../shared/kernel/fingerprint.ts";
import { PACKAGE_ROOT } from "../../../shared/process/package-root.ts";

const SOURCES = join(PACKAGE_ROOT, "services", "node", "supervisor");
const FLAGS = "-std=gnu11 -O2 -Wall -Wextra -Werror -D_GNU_SOURCE -I.".split(" ");
const COMPILE_LIMIT_MS = 120_000;

/** The container image has the supervisor here, already built. */
const PREBUILT = join(PACKAGE_ROOT, "dist", "supervisor");

const compilerWords = () => (process.env.CC || "cc").trim().split(/\s+/);

const sourceFiles = () =>
  readdirSync(SOURCES, { recursive: true, encoding: "utf8" })
    .filter((file) => /\.(c|h|def)$/.test(file))
    .sort();

function cacheFolder(): string {
  const { MULTIDROP_CACHE: chosen, XDG_CACHE_HOME: cache } = process.env;
  const temporary = join(tmpdir(), `multidrop-cache-${process.getuid?.()}`);
  const candidates = chosen ? [resolve(chosen)] : [join(cache || join(homedir(), ".cache"), "multidrop"), temporary];
  let problem = "";
  for (const folder of candidates) {
    try {
      mkdirSync(folder, { recursive: true, mode: 0o700 });
      // Anyone could have made this folder in the shared temporary one, and we would run whatever they left in it.
      if (folder !== temporary || statSync(folder).uid === process.getuid?.()) return folder;
      problem = "it belongs to another user";
    } catch (error) {
      problem = messageOf(error);
    }
  }
  throw new UnreachableError(
    `cannot keep the supervisor in ${candidates.at(-1)}: ${problem}; set MULTIDROP_CACHE to another folder`,
  );
}

/** The Dockerfile calls this too. */
export function buildSupervisor(file: string, ...flags: string[]): void {
  const [compiler = "cc", ...own] = compilerWords();
  const sources = sourceFiles().filter((source) => source.endsWith(".c"));
  const { error, status, stderr } = spawnSync(compiler, [...own, ...FLAGS, ...flags, ...sources, "-o", file], {
    cwd: SOURCES,
    encoding: "utf8",
    timeout: COMPILE_LIMIT_MS,
  });
  if (error) {
    throw new UnreachableError(
      `"exec" needs a C compiler the first time, and ${compiler} did not run (${messageOf(error)}); install one, such as Debian's gcc and libc6-dev, or name it in CC`,
    );
  }
  if (status === 0) return;
  const firstError = stderr.split("\n").find((line) => line.includes("error")) ?? stderr.trim();
  throw new UnreachableError(`${compiler} could not build the supervisor that "exec" needs: ${firstError}`);
}

/** It is built under another name and then renamed, since several processes may be building it at once. */
function buildInCache(file: string): void {
  const draft = `${file}-${crypto.randomUUID()}`;
  try {
    writeFileSync(draft, "");
    buildSupervisor(draft);
    chmodSync(draft, 0o755);
    renameSync(draft, file);
  } catch (error) {
    if (error instanceof UnreachableError) throw error;
    throw new UnreachableError(`cannot build ${file}: ${messageOf(error)}; set MULTIDROP_CACHE to another folder`);
  } finally {
    rmSync(draft, { force: true });
  }
}

function cachedSupervisor(): string {
  const sources = sourceFiles().map((source) => [source, readFileSync(join(SOURCES, source), "utf8")]);
  const version = fingerprint(JSON.stringify([compilerWords(), FLAGS, sources]));
  const file = join(cacheFolder(), `supervisor-${process.arch}-${version}`);
  if (!existsSync(file)) buildInCache(file);
  return file;
}

let found: string | undefined;

export function supervisorPath(): string {
  found ??= existsSync(PREBUILT) ? PREBUILT : cachedSupervisor();
  return found;
}
