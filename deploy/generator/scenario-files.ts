/** Scenarios in their resolved form, with their modules, so that no host needs the files that they included. */
import { readFileSync } from "node:fs";
import { extname, posix, relative, sep } from "node:path";
import { type Scenario, toYaml, withoutFolders, writeScenario } from "../../shared/scenario/scenario.ts";
import type { Files } from "./files.ts";
import { moduleFiles } from "./module-files.ts";
import type { Deployed } from "./processes.ts";

/** By path within `scenarios/`, with the module's own file first. */
async function copyModule(module: string, network: string): Promise<Files> {
  const { root, files } = await moduleFiles(module);
  const extension = extname(module) === ".js" ? ".mjs" : extname(module);
  if (files.length === 1) return new Map([[network + extension, readFileSync(module)]]);
  const copies: Files = new Map(
    files.map((file) => [posix.join(network, ...relative(root, file).split(sep)), readFileSync(file)]),
  );
  // It stands for the user's own package.json, by which Node reads a .js file as a module.
  if (!copies.has(`${network}/package.json`)) copies.set(`${network}/package.json`, `{ "type": "module" }\n`);
  return copies;
}

/** `deployed` gives each scenario as a container finds it, with `scenarios/` at its root. */
export async function scenarioFiles(
  scenarios: readonly Scenario[],
): Promise<{ contents: Files; deployed: Deployed[] }> {
  const contents: Files = new Map();
  const deployed: Deployed[] = [];
  for (const scenario of scenarios) {
    const network = scenario.network.name;
    const copies: Files = scenario.module === undefined ? new Map() : await copyModule(scenario.module, network);
    const [module] = copies.keys();
    const { duration, ...written } = writeScenario({ ...withoutFolders(scenario), module });
    contents.set(`scenarios/${network}.yaml`, toYaml(scenario.openEnded ? written : { ...written, duration }));
    for (const [file, content] of copies) contents.set(`scenarios/${file}`, content);
    deployed.push({
      scenario,
      argument: `/scenarios/${network}.yaml`,
      module: module && `/scenarios/${module}`,
      volumes: [],
    });
  }
  return { contents, deployed };
}
