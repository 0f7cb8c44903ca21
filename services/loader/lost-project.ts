/** What to tell the user when a record or a finding has been moved to where it cannot find its project. */
import { existsSync } from "node:fs";
import { basename, resolve } from "node:path";
import { InputError, ProgramRefusal } from "../../shared/kernel/errors.ts";
import type { GuestLauncher } from "../../shared/kernel/guest.ts";
import { type ExecSettings, runsOnDisk } from "../../shared/scenario/exec-settings.ts";
import type { ScenarioSource } from "../../shared/scenario/load.ts";
import type { Origin } from "../../shared/scenario/origin.ts";

const SCRIPT = /^[\w.][\w./-]*\.(py|sh|[cm]?js|rb|pl|lua|php|jar)$/;

/** Gives the remedy, if the origin was not found. */
export function lostOrigin(origin: Origin | undefined): string | undefined {
  if (!origin || existsSync(origin.file)) return undefined;
  const name = origin.inProject ?? basename(origin.file);
  return `This was made from ${name}, which is neither in a folder above it nor in the current one. Move it into that project, or run it from there`;
}

export function requireModule({ module, origin }: ScenarioSource): void {
  const remedy = lostOrigin(origin);
  if (remedy && module !== undefined && !existsSync(module)) {
    throw new InputError(`cannot load ${module}: there is no such file. ${remedy}`);
  }
}

/** An interpreter would start without its script and exit with an error, which could pass for the finding itself. */
function requireScript(node: string, spec: ExecSettings): void {
  const { command, cwd = "." } = spec;
  const script = command.slice(1).find((word) => SCRIPT.test(word));
  if (script === undefined || runsOnDisk(spec) || existsSync(resolve(cwd, script))) return;
  throw new ProgramRefusal(
    `node ${node}: there is no ${script} in ${cwd}; say where it is now in the scenario, or give run or replay --cwd FOLDER`,
  );
}

export function explainingLoss(launcher: GuestLauncher<ExecSettings>, remedy: string): GuestLauncher<ExecSettings> {
  return (launch) => {
    try {
      requireScript(launch.node, launch.spec);
      return launcher(launch);
    } catch (error) {
      throw error instanceof ProgramRefusal ? new ProgramRefusal(`${error.message}. ${remedy}`) : error;
    }
  };
}
