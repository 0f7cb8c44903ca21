/** The files that a scenario's module and programs are made of, as far as their commands show. */

import { existsSync, readdirSync } from "node:fs";
import { dirname, extname, join, normalize, resolve } from "node:path";
import { isFile } from "../../shared/process/paths.ts";
import type { ExecSettings } from "../../shared/scenario/exec-settings.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { findExecutable } from "../node/linux/executable.ts";
import { invocationOf } from "../node/linux/invocation.ts";

const SCRIPT = /\.(py|sh|[cm]?js|rb|pl|lua|php)$/;
const KERNELS_OWN = /^\/(proc|sys|dev)\//;

const isStoredFile = (path: string) => !KERNELS_OWN.test(path) && isFile(path);

/** What a script may import: its like in the same folder, and in the Python packages there. */
function scriptsIn(home: string, folder: string, extension: string): string[] {
  if (!existsSync(resolve(home, folder))) return [];
  return readdirSync(resolve(home, folder), { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (!entry.isDirectory()) return extname(path) === extension ? path : [];
    return existsSync(resolve(home, path, "__init__.py")) ? scriptsIn(home, path, extension) : [];
  });
}

/** Paths stay as the command gives them, so that they are the same wherever the project is. */
function filesOf(node: string, exec: ExecSettings): Map<string, string> {
  const { words, env, programFolder: home } = invocationOf(exec);
  const [name = "", ...args] = words;
  const isThere = (path: string) => isStoredFile(resolve(home, path));
  // A word may be a shell's line, or an option with its value.
  const named = [...args, ...Object.values(exec.env)].flatMap((word) => [word, ...word.split(/[\s=:;'"]+/)]);
  const scripts = [name, ...named].filter((path) => SCRIPT.test(path) && isThere(path));
  const imported = scripts.flatMap((script) => scriptsIn(home, dirname(script), extname(script)));
  if (/python[\d.]*$/.test(name) && args.includes("-m")) imported.push(...scriptsIn(home, ".", ".py"));
  const others = [...named, ...imported].filter((path) => isThere(path) && normalize(path) !== normalize(name));
  const files = new Map(others.map((path) => [`the file ${normalize(path)} of node ${node}`, resolve(home, path)]));
  const executable = findExecutable(name, home, env.PATH, (path) => path);
  return executable ? files.set(`the program ${name} of node ${node}`, executable) : files;
}

/** Each one's path, by a description that is the same in every copy of the project. */
export function programFiles({ module, nodes }: Scenario): Map<string, string> {
  const files = new Map(nodes.flatMap(({ name, exec }) => (exec ? [...filesOf(name, exec)] : [])));
  return module === undefined ? files : files.set("the module", module);
}
