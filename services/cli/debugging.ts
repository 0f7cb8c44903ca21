/** The options by which `run` and `replay` find a scenario's real programs, and debug one. */
import { existsSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import type { Command } from "commander";
import { findNamed } from "../../shared/fields/problem.ts";
import { InputError } from "../../shared/kernel/errors.ts";
import { isFolder } from "../../shared/process/paths.ts";
import { type ExecSettings, folderOf, withFolder } from "../../shared/scenario/exec-settings.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import type { GdbTarget } from "../node/linux/gdb-session.ts";
import { tell } from "./output.ts";

const MAX_PORT = 65_535;

export interface DebuggingOptions {
  readonly cwd?: string;
  readonly gdb?: string;
  readonly gdbProgram?: string;
}

export function addDebuggingOptions(command: Command): Command {
  return command
    .option("--cwd <folder>", "where the real programs are now, instead of the folder that is written")
    .option("--gdb <node:port>", "wait on loopback for gdb to debug that node's program; port 0 takes a free one")
    .option("--gdb-program <name>", "with --gdb, which program to debug, if the node starts several");
}

/** The first of these options that was given. */
export function debuggingFlag({ cwd, gdb }: DebuggingOptions): string | undefined {
  if (gdb !== undefined) return "--gdb";
  return cwd === undefined ? undefined : "--cwd";
}

const homeOf = (exec: ExecSettings) => resolve(folderOf(exec) ?? ".");
const isWithin = (path: string, folder: string) => relative(folder, path).split(sep)[0] !== "..";

function commonFolder([first = sep, ...others]: readonly string[]): string {
  let common = first;
  while (!others.every((folder) => isWithin(folder, common))) common = dirname(common);
  return common;
}

/** `cwd` takes the place of the folder that holds the folders of all the programs. */
export function withProgramsIn(scenario: Scenario, cwd: string | undefined): Scenario {
  if (cwd === undefined) return scenario;
  const folders = scenario.nodes.flatMap(({ exec }) => (exec ? [homeOf(exec)] : []));
  if (folders.length === 0) throw new InputError("--cwd is for real programs, and no node here has an exec");
  if (!isFolder(cwd)) throw new InputError(`--cwd: there is no folder ${cwd}`);
  const before = commonFolder(folders);
  const moved = (path: string) => join(resolve(cwd), relative(before, path));
  // A command may name a file of the project by its whole path.
  const movedWord = (word: string) =>
    isAbsolute(word) && isWithin(word, before) && existsSync(moved(word)) ? moved(word) : word;
  const move = (exec: ExecSettings) => ({
    ...withFolder(exec, () => moved(homeOf(exec))),
    command: exec.command.map(movedWord),
  });
  return { ...scenario, nodes: scenario.nodes.map((node) => (node.exec ? { ...node, exec: move(node.exec) } : node)) };
}

function parseTarget({ nodes }: Scenario, given: string, program: string | undefined): GdbTarget {
  const [, name, port] = /^(.+):(\d+)$/.exec(given) ?? [];
  if (name === undefined || Number(port) > MAX_PORT) {
    throw new InputError(
      `--gdb takes a node and a port up to ${MAX_PORT}, like plc:1234, not ${JSON.stringify(given)}`,
    );
  }
  const node = findNamed(name, nodes, "node", ["--gdb"]).name;
  const withPrograms = nodes.filter(({ exec }) => exec).map((each) => each.name);
  if (!withPrograms.includes(node)) {
    const others = withPrograms.length > 0 ? `these have one: ${withPrograms.join(", ")}` : "no node here has one";
    throw new InputError(`--gdb: node ${node} has no exec, so it has no program to debug; ${others}`);
  }
  return { node, port: Number(port), program: program && basename(program) };
}

/** Does the job, with the program that `--gdb` names under gdb. */
export async function withGdb<T>(
  scenario: Scenario,
  { gdb, gdbProgram }: DebuggingOptions,
  job: (scenario: Scenario) => Promise<T>,
): Promise<T> {
  if (gdb === undefined && gdbProgram !== undefined) throw new InputError("--gdb-program needs --gdb NODE:PORT");
  if (gdb === undefined) return job(scenario);
  const target = parseTarget(scenario, gdb, gdbProgram);
  const { GdbSession } = await import("../node/linux/gdb-session.ts");
  const session = await GdbSession.open(target);
  const outcome = await job({ ...scenario, launcher: (launch) => session.launch(launch) }).catch(async (error) => {
    await session.close();
    throw error;
  });
  if (!(await session.close())) {
    const what = target.program ? `named ${target.program}` : "but a shell and the system's tools";
    tell(`Nothing was debugged: ${target.node} started no program ${what}. Name one with --gdb-program.`);
  }
  return outcome;
}
