/** Starts a user's Linux program under the supervisor. */

import { spawn } from "node:child_process";
import { closeSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { ProgramRefusal } from "../../../shared/kernel/errors.ts";
import type { Guest, GuestLaunch } from "../../../shared/kernel/guest.ts";
import { isFile, isFolder } from "../../../shared/process/paths.ts";
import type { ExecSettings } from "../../../shared/scenario/exec-settings.ts";
import { supervisorPath } from "./build.ts";
import { DiskFolder } from "./disk-folder.ts";
import { findExecutable } from "./executable.ts";
import { DISK_PATH, type Invocation, invocationOf } from "./invocation.ts";
import { inTemporaryFolder, openPipes } from "./pipes.ts";
import { SupervisedProgram } from "./supervised-program.ts";

const PROCESSORS = ["x64", "arm64"];

/**
 * The program's variables get this prefix, so that LD_PRELOAD and the like do not act on the supervisor, which removes
 * it.
 */
const VARIABLE_PREFIX = "GUEST_";

/** Only two commands have the option, and any command may meet a program that has moved. */
const MOVED = "say where it is now in the scenario, or give run or replay --cwd FOLDER";

/** How a supervisor reaches gdb. */
export interface Debugging {
  readonly pipes: readonly [fromGdb: number, toGdb: number];
  /** The file name of the program to debug. If it is empty, the supervisor chooses. */
  readonly program: string;
}

/** Checks that the program can be started, and gives the path of its executable as the program sees it. */
function checkInvocation(node: string, folder: string, { words, env, cwd, programFolder }: Invocation): string {
  const [name = ""] = words;
  const isOnDisk = (seen: string) => `${seen}/`.startsWith(`${DISK_PATH}/`);
  const locate = (seen: string) => (isOnDisk(seen) ? join(folder, seen) : seen);
  if (isOnDisk(cwd)) inTemporaryFolder(() => mkdirSync(locate(cwd), { recursive: true }));
  if (!isFolder(locate(cwd))) {
    throw new ProgramRefusal(`node ${node}: there is no folder ${cwd} for ${name} to run in; ${MOVED}`);
  }
  const file = findExecutable(name, programFolder, env.PATH, locate);
  if (file) return file;
  const named = name.includes("/") && locate(resolve(programFolder, name));
  if (named && isFile(named)) {
    throw new ProgramRefusal(
      `node ${node}: ${name} is not executable; use chmod +x, and keep it on a disk that is not mounted noexec`,
    );
  }
  const where = name.includes("/")
    ? `in ${programFolder}; build it, or ${MOVED}`
    : `on the PATH; for one in the scenario's folder, write ./${name}`;
  throw new ProgramRefusal(`node ${node}: there is no executable program ${name} ${where}`);
}

function launchIn(folder: string, launch: GuestLaunch<ExecSettings>, debugging?: Debugging): Guest {
  const { node, spec, line, seed, disk, onSharedFile } = launch;
  const invocation = invocationOf(spec);
  const { words, env, cwd, programFolder, usesDisk } = invocation;
  if (usesDisk) inTemporaryFolder(() => mkdirSync(join(folder, DISK_PATH)));
  const diskFolder = usesDisk ? new DiskFolder(join(folder, DISK_PATH), disk, node) : undefined;
  const file = checkInvocation(node, folder, invocation);
  const supervisor = prepareSupervisor(node);
  const { to, from } = openPipes(supervisor, folder);
  const port = [spec.device, Math.round(line.bitRate), line.format, spec.direction ?? "auto"];
  const debug = [debugging ? 1 : 0, debugging?.program ?? ""];
  const settings = [folder, ...port, seed, spec.preempt ? 1 : 0, ...debug, cwd, file];
  // Detached, so that the terminal's Ctrl-C reaches only us. A failure to start shows as a closed pipe.
  spawn(supervisor, [...settings.map(String), ...words], {
    env: Object.fromEntries(Object.entries(env).map(([name, value]) => [VARIABLE_PREFIX + name, value])),
    detached: true,
    stdio: ["ignore", "ignore", "inherit", to.read, from.write, ...(debugging?.pipes ?? [])],
  })
    .on("error", () => {})
    .unref();
  closeSync(to.read);
  closeSync(from.write);
  const pipes = { toSupervisor: to.write, fromSupervisor: from.read };
  return new SupervisedProgram({
    node,
    name: words[0] ?? "",
    ...pipes,
    diskFolder,
    folder,
    programFolder,
    onSharedFile,
  });
}

/** Gives the supervisor's path. The first call on a machine compiles it, which takes some seconds. */
export function prepareSupervisor(node: string): string {
  const { platform, arch } = process;
  if (platform !== "linux" || !PROCESSORS.includes(arch)) {
    throw new ProgramRefusal(
      `node ${node}: "exec" needs Linux on x86-64 or arm64, and this is ${platform} on ${arch}; run Multidrop in a container, or the program in real time with "tcp" (docs/outside.md)`,
    );
  }
  return supervisorPath();
}

export function launchProgram(launch: GuestLaunch<ExecSettings>, debugging?: Debugging): Guest {
  const folder = inTemporaryFolder(() => mkdtempSync(join(tmpdir(), "multidrop-program-")));
  try {
    return launchIn(folder, launch, debugging);
  } catch (error) {
    rmSync(folder, { recursive: true, force: true });
    throw error;
  }
}
