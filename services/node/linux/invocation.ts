/** A node's `exec` settings as its program gets them, with `{device}` and `{disk}` filled in. */
import { resolve } from "node:path";
import { isMainThread, threadId } from "node:worker_threads";
import { DISK, type ExecSettings, runsOnDisk } from "../../../shared/scenario/exec-settings.ts";

/** Where a program sees its node's disk. It is the same in every run, since a program may print it. */
export const DISK_PATH = "/multidrop-disk";

/** A folder of the node's own. Runs with one seed choose the same "random" names, which would clash in a shared one. */
const TEMPORARY_PATH = "/multidrop-tmp";

/** These variables are not passed on, since they may hold Multidrop's own credentials. */
const WITHHELD = /^(NATS_|MULTIDROP_|NODE_CHANNEL_)/;

const RUNS_COVERAGE_PY = /\bcoverage[\d.-]* run\b/;

let coverageFiles = 0;

/**
 * Gives each run in a campaign or a sweep a data file of its own for coverage.py. That fails if two runs write one file
 * at once, and erases what an earlier run wrote.
 */
function ownCoverageFile(command: readonly string[], { COVERAGE_FILE = ".coverage" }: NodeJS.ProcessEnv) {
  if (isMainThread || !RUNS_COVERAGE_PY.test(command.join(" "))) return undefined;
  // The number is padded, since the size of the environment moves the program's addresses.
  const number = String(++coverageFiles).padStart(6, "0");
  return { COVERAGE_FILE: `${COVERAGE_FILE}.worker-${threadId}-${number}` };
}

/** Its paths are as the program sees them, so any of them may lie under `DISK_PATH`. */
export interface Invocation {
  readonly words: readonly string[];
  readonly env: NodeJS.ProcessEnv;
  readonly cwd: string;
  /** The real folder from which a relative program is found. */
  readonly programFolder: string;
  /** Whether the settings name `{disk}` anywhere. */
  readonly usesDisk: boolean;
}

export function invocationOf(spec: ExecSettings, inherited: NodeJS.ProcessEnv = process.env): Invocation {
  const { command, device, env, cwd = ".", folder = "." } = spec;
  const withDisk = (text: string) => text.replaceAll(DISK, DISK_PATH);
  const onDisk = runsOnDisk(spec);
  const workingFolder = resolve(onDisk ? withDisk(cwd) : cwd);
  return {
    words: command.map((word) => withDisk(word).replaceAll("{device}", () => device)),
    env: {
      ...Object.fromEntries(Object.entries(inherited).filter(([name]) => !WITHHELD.test(name))),
      // A fixed zone keeps printed times the same on every machine, and Python would otherwise hold its lines back.
      TZ: "UTC",
      PYTHONUNBUFFERED: "1",
      // Compiled modules that one run left behind would make the next one differ.
      PYTHONDONTWRITEBYTECODE: "1",
      TMPDIR: TEMPORARY_PATH,
      PWD: workingFolder,
      ...ownCoverageFile(command, inherited),
      ...Object.fromEntries(Object.entries(env).map(([name, value]) => [name, withDisk(value)])),
    },
    cwd: workingFolder,
    programFolder: resolve(onDisk ? folder : cwd),
    usesDisk: onDisk || [...command, ...Object.values(env)].some((text) => text.includes(DISK)),
  };
}
