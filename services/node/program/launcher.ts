/** Starts a user's real program under the supervisor. */
import { execFileSync, spawn } from "node:child_process";
import { closeSync, constants, mkdtempSync, openSync, rmSync, statSync } from "node:fs";
import { endianness, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { messageOf, ProgramRefusal, UnreachableError } from "../../../shared/kernel/errors.ts";
import type { Guest, GuestLaunch } from "../../../shared/kernel/guest.ts";
import type { ExecSettings } from "../../../shared/scenario/exec-settings.ts";
import { nativeParts } from "./build.ts";
import { findExecutable, interpreterOf, whyNotPreloadable } from "./executable.ts";
import { SupervisedProgram } from "./supervised-program.ts";

const WAY_OUT = 'run it in real time instead, with "tcp" and socat (docs/outside.md)';
const MAX_QUOTED = 200;
const SHELL = /^(ba|da|k|z)?sh$/;

/** Our own credentials are not the program's business. */
const WITHHELD = /^(NATS_|MULTIDROP_|NODE_CHANNEL_)/;

function environmentOf({ env }: ExecSettings): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(([name]) => !WITHHELD.test(name));
  // A fixed zone keeps printed times the same on every machine, and Python would otherwise hold its lines back.
  return { ...Object.fromEntries(inherited), TZ: "UTC", PYTHONUNBUFFERED: "1", ...env };
}

/** Node can read a pipe synchronously only if it opened that pipe by name. */
function openPipe(path: string): { read: number; write: number } {
  // Opening one end alone would wait for the other.
  const both = openSync(path, constants.O_RDWR);
  const ends = { read: openSync(path, constants.O_RDONLY), write: openSync(path, constants.O_WRONLY) };
  closeSync(both);
  return ends;
}

function openFiles(supervisor: string) {
  let folder: string | undefined;
  try {
    folder = mkdtempSync(join(tmpdir(), "multidrop-program-"));
    const pipes = [join(folder, "to"), join(folder, "from")] as const;
    execFileSync(supervisor, ["--make-pipes", ...pipes], { stdio: "ignore" });
    return { to: openPipe(pipes[0]), from: openPipe(pipes[1]), output: openSync(join(folder, "output"), "a+") };
  } catch (error) {
    throw new UnreachableError(`cannot make a program's pipes in ${tmpdir()}: ${messageOf(error)}`);
  } finally {
    if (folder) rmSync(folder, { recursive: true });
  }
}

export function launchProgram({ node, spec, line, seed }: GuestLaunch<ExecSettings>): Guest {
  const [name = "", ...args] = spec.command.map((word) => word.replaceAll("{device}", () => spec.device));
  const refusal = (reason: string, lastLine?: string, wayOut = WAY_OUT) => {
    const quoted = lastLine ? ` (it last printed ${JSON.stringify(lastLine.slice(0, MAX_QUOTED))})` : "";
    return new ProgramRefusal(`node ${node}: ${name} ${reason}${quoted}; ${wayOut}`);
  };
  if (process.platform !== "linux" || !/64$/.test(process.arch) || endianness() !== "LE") {
    throw refusal(`can run in virtual time only on 64-bit Linux, and this is ${process.platform} on ${process.arch}`);
  }
  const cwd = resolve(spec.cwd ?? ".");
  if (!statSync(cwd, { throwIfNoEntry: false })?.isDirectory()) {
    throw new ProgramRefusal(`node ${node}: there is no folder ${cwd} for ${name} to run in`);
  }
  const env = environmentOf(spec);
  const file = findExecutable(name, cwd, env.PATH);
  if (!file) {
    const where = name.includes("/") ? `in ${cwd}` : `on the PATH; for one in the scenario's folder, write ./${name}`;
    throw new ProgramRefusal(`node ${node}: there is no executable program ${name} ${where}`);
  }
  const obstacle = whyNotPreloadable(file);
  if (obstacle) throw refusal(obstacle);

  const { library, supervisor } = nativeParts();
  const { to, from, output } = openFiles(supervisor);
  const settings = [library, spec.device, String(Math.round(line.bitRate)), line.format, String(seed)];
  // Detached, so that the terminal's Ctrl-C reaches only us. A failure to start shows as a closed pipe.
  spawn(supervisor, [...settings, file, name, ...args], {
    cwd,
    env,
    detached: true,
    stdio: ["ignore", output, output, to.read, from.write],
  })
    .on("error", () => {})
    .unref();
  closeSync(to.read);
  closeSync(from.write);
  // Version managers such as pyenv put a shell script in a program's place, and a shell forks.
  const isWrapper = SHELL.test(interpreterOf(file) ?? "");
  const wayOut = isWrapper ? `${file} is a shell script, so name the program that it starts, or ${WAY_OUT}` : WAY_OUT;
  return new SupervisedProgram({ toProgram: to.write, fromProgram: from.read, output }, (reason, lastLine) =>
    refusal(reason, lastLine, wayOut),
  );
}
