/** Scenarios in their resolved form, with their modules, so that no host needs the files that they included. */
import { readFileSync } from "node:fs";
import { extname, posix, relative, sep } from "node:path";
import { type Scenario, toYaml, writeScenario } from "../../shared/scenario/scenario.ts";
import { type Files, within } from "./files.ts";
import { moduleFiles } from "./module-files.ts";

/** The module's files by their paths within `scenarios/`, with its main file first. */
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

/** `scenarios/NETWORK.yaml` and its module. The scenario's programs keep the folders that it gives. */
export async function scenarioFiles(scenario: Scenario): Promise<{ contents: Files; module: string | undefined }> {
  const network = scenario.network.name;
  const copies: Files = scenario.module === undefined ? new Map() : await copyModule(scenario.module, network);
  const [module] = copies.keys();
  const { duration, ...written } = writeScenario({ ...scenario, module, origin: undefined });
  const text = toYaml(scenario.openEnded ? written : { ...written, duration });
  return { contents: within("scenarios", new Map([[`${network}.yaml`, text], ...copies])), module };
}
