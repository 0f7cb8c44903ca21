/** Scenarios for hosts that have none of their files: a bundle's, a stack's, or the containers of a campaign. */
import { dirname } from "node:path";
import type { JsonObject } from "../../shared/kernel/json.ts";
import { folderOf } from "../../shared/scenario/exec-settings.ts";
import { type Scenario, withoutFolders } from "../../shared/scenario/scenario.ts";
import { literal } from "./compose-file.ts";
import { type Files, type Tree, within } from "./files.ts";
import { type Deployed, serviceName } from "./processes.ts";
import { checkedPrograms } from "./program-checks.ts";
import { placed } from "./program-folder.ts";
import { needsImage, PROGRAM_FOLDER, programImage } from "./program-image.ts";
import { scenarioFiles } from "./scenario-files.ts";

export interface Portable {
  readonly deployed: Deployed[];
  /** The files of `scenarios/`, which every container has at its root. */
  readonly contents: Files;
  /** For each service that needs an image of its own, the files of `programs/SERVICE/`, from which it is built. */
  readonly contexts: Map<string, Tree>;
}

export const contextFolder = (service: string) => `programs/${service}`;

/** `image` is Multidrop's own, as the hosts know it. */
export async function portable(scenarios: readonly Scenario[], image: string): Promise<Portable> {
  const all: Portable = { deployed: [], contents: new Map(), contexts: new Map() };
  for (const scenario of scenarios) {
    const home = dirname(scenario.origin?.file ?? ".");
    const programs = new Map<string, JsonObject>();
    const folders = new Map<string, string>();
    for (const program of checkedPrograms(scenario, home)) {
      const { node, exec } = program;
      const service = serviceName(scenario, node);
      const folder = placed(home, PROGRAM_FOLDER, folderOf(exec) ?? home);
      const built = needsImage(program) ? programImage(program, home, service, image) : undefined;
      const build = { context: `./${contextFolder(service)}` };
      programs.set(node, built ? { image: literal(built.tag), build } : { image: exec.image });
      if (built) all.contexts.set(service, within(contextFolder(service), built.context));
      // A folder outside the scenario's is one that the user's image has.
      if (built || !folder.startsWith(PROGRAM_FOLDER)) folders.set(node, folder);
    }
    const { contents, module } = await scenarioFiles(withoutFolders(scenario, (node) => folders.get(node)));
    for (const [file, content] of contents) all.contents.set(file, content);
    const argument = `/scenarios/${scenario.network.name}.yaml`;
    all.deployed.push({ scenario, argument, module: module && `/scenarios/${module}`, volumes: [], programs });
  }
  return all;
}
