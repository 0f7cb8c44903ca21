/** `node --build`, for a container whose scenario's folder is mounted read-only. */
import { spawn } from "node:child_process";
import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { writeFolder } from "../../deploy/generator/files.ts";
import { copyOf, folderEntries, placed } from "../../deploy/generator/program-folder.ts";
import { InputError, ProgramRefusal } from "../../shared/kernel/errors.ts";
import { endOf } from "../../shared/process/children.ts";
import { removeWithThisProcess } from "../../shared/process/leftovers.ts";
import { writing } from "../../shared/process/writing.ts";
import { withFolder } from "../../shared/scenario/exec-settings.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import type { ScenarioNode } from "../../shared/scenario/scenario-node.ts";

const BUILD_LIMIT_MS = 3_600_000;

/**
 * Builds a node's program in a copy of the scenario's folder, and gives a scenario that starts it from there. If the
 * build fails, so does each power-on, which is how the lab learns why.
 */
export async function withProgramBuilt(scenario: Scenario, node: ScenarioNode, stop: AbortSignal): Promise<Scenario> {
  const { launcher, origin } = scenario;
  const command = node.exec?.build;
  if (command === undefined || !launcher || !origin)
    throw new InputError(`--build needs nodes.${node.name}.exec.build, which the scenario does not have`);
  const home = dirname(origin.file);
  const copy = writing(`a copy of ${home} in ${tmpdir()}`, () => {
    const folder = mkdtempSync(join(tmpdir(), "multidrop-build-"));
    removeWithThisProcess(folder);
    writeFolder(folder, copyOf(home, folderEntries(home)));
    return folder;
  });
  const build = spawn("sh", ["-ec", command], {
    cwd: copy,
    stdio: ["ignore", process.stderr, process.stderr],
    signal: stop,
    timeout: BUILD_LIMIT_MS,
  });
  const end = await endOf(build);
  const failure = `node ${node.name}: the build of its program failed, since ${end}; its output is in the node's log`;
  return {
    ...scenario,
    launcher(launch) {
      if (build.exitCode !== 0) throw new ProgramRefusal(failure);
      return launcher({ ...launch, spec: withFolder(launch.spec, (folder = home) => placed(home, copy, folder)) });
    },
  };
}
