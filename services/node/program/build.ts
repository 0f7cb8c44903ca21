/** Compiles the preloaded library and the supervisor on first use, so that installing Multidrop needs no compiler. */
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, statSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { messageOf, UnreachableError } from "../../../shared/kernel/errors.ts";
import { fingerprint } from "../../../shared/kernel/fingerprint.ts";
import { PACKAGE_ROOT } from "../../../shared/process/package-root.ts";

const SOURCES = join(PACKAGE_ROOT, "services", "node", "preload");
const SUPERVISOR_ONLY = ["supervisor.c", "watchdog.c"];
const COMPILE_LIMIT_MS = 120_000;

/** The library defines the very functions that fortifying would wrap, and must pass on the null pointers that they forbid. */
const FLAGS =
  "-std=gnu11 -O2 -Wall -Wextra -Werror -D_GNU_SOURCE -U_FORTIFY_SOURCE -fno-delete-null-pointer-checks".split(" ");

export interface NativeParts {
  readonly library: string;
  readonly supervisor: string;
}

const partsIn = (folder: string): NativeParts => ({
  library: join(folder, "libmultidrop.so"),
  supervisor: join(folder, "supervisor"),
});

/** The loader takes a space or a colon in a preloaded path for a separator. */
const isPreloadable = (folder: string) => !/[\s:]/.test(folder);

function cacheFolder(): string {
  const { MULTIDROP_CACHE: chosen, XDG_CACHE_HOME: cache } = process.env;
  const temporary = join(tmpdir(), `multidrop-cache-${process.getuid?.()}`);
  const candidates = chosen ? [resolve(chosen)] : [join(cache || join(homedir(), ".cache"), "multidrop"), temporary];
  let problem = "its path has a space or a colon";
  for (const folder of candidates.filter(isPreloadable)) {
    try {
      mkdirSync(folder, { recursive: true, mode: 0o700 });
      // Anyone can make a folder of that name in the shared one, and we would run what they left in it.
      if (folder !== temporary || statSync(folder).uid === process.getuid?.()) return folder;
      problem = "it belongs to another user";
    } catch (error) {
      problem = messageOf(error);
    }
  }
  throw new UnreachableError(
    `cannot keep our library in ${candidates.at(-1)}: ${problem}; set MULTIDROP_CACHE to another folder`,
  );
}

function compile(args: readonly string[]): void {
  const [compiler = "cc", ...own] = (process.env.CC || "cc").trim().split(/\s+/);
  const { error, status, stderr } = spawnSync(compiler, [...own, ...FLAGS, ...args], {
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
  throw new UnreachableError(
    `${compiler} could not build the library that "exec" needs, which is for 64-bit Linux with glibc: ${firstError}`,
  );
}

/** Built aside and then renamed, since several processes may be doing this at once. */
function build(files: readonly string[], folder: string): void {
  const draft = mkdtempSync(`${folder}-`);
  try {
    const { library, supervisor } = partsIn(draft);
    const librarySources = files.filter((file) => file.endsWith(".c") && !SUPERVISOR_ONLY.includes(file));
    compile(["-shared", "-fPIC", "-fvisibility=hidden", ...librarySources, "-o", library, "-ldl"]);
    compile([...SUPERVISOR_ONLY, "message.c", "-o", supervisor]);
    renameSync(draft, folder);
  } catch (error) {
    if (!existsSync(folder)) throw error;
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

let built: NativeParts | undefined;

export function nativeParts(): NativeParts {
  if (built) return built;
  const files = readdirSync(SOURCES).sort();
  const contents = files.map((file) => readFileSync(join(SOURCES, file), "utf8"));
  const folder = join(
    cacheFolder(),
    `preload-${process.arch}-${fingerprint(JSON.stringify([FLAGS, files, contents]))}`,
  );
  try {
    if (!existsSync(folder)) build(files, folder);
  } catch (error) {
    if (error instanceof UnreachableError) throw error;
    throw new UnreachableError(
      `cannot build our library in ${folder}: ${messageOf(error)}; set MULTIDROP_CACHE to another folder`,
    );
  }
  built = partsIn(folder);
  return built;
}
