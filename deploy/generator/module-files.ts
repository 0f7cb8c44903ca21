/** The files that make up a user's module, found by following its imports. Nothing else in its folder is taken. */

import { isBuiltin } from "node:module";
import { dirname, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { init, parse } from "es-module-lexer";
import { InputError } from "../../shared/kernel/errors.ts";
import { isFile } from "../../shared/process/paths.ts";
import { isTypeScript, readAsJavaScript, sourceFileFor } from "../../shared/process/typescript.ts";
import { isWithin } from "../../shared/scenario/origin.ts";

const CODE = /\.[cm]?[jt]s$/;
const RELATIVE = /^\.\.?\//;

/** The lexer knows neither `require("./x")` nor a data file that is named by `new URL("x", import.meta.url)`. */
const OTHER_REFERENCES = /\brequire\(\s*["'](\.[^"']+)["']|new URL\(\s*["']([^"':]+)["']\s*,\s*import\.meta\.url/g;

function filesNamedIn(file: string): string[] {
  const source = readAsJavaScript(file);
  const pathOf = (name: string) => fileURLToPath(new URL(name, pathToFileURL(file)));
  const imported = parse(source, file)[0].flatMap(({ n: name }) => {
    if (name === undefined || isBuiltin(name) || /^multidrop($|\/)/.test(name)) return [];
    if (!RELATIVE.test(name))
      throw new InputError(`${file} imports "${name}", which containers will not have; bundle it into your own files`);
    const path = isTypeScript(file) ? sourceFileFor(pathOf(name)) : pathOf(name);
    if (!isFile(path)) throw new InputError(`${file} imports "${name}", which is not a file`);
    return [path];
  });
  const others = [...source.matchAll(OTHER_REFERENCES)].flatMap(([, required, data = ""]) => {
    const names = required ? [required, `${required}.js`, `${required}.json`] : [data];
    return names.map(pathOf).find(isFile) ?? [];
  });
  return [...imported, ...others];
}

/** The module's own file comes first. `root` is the nearest folder that holds them all. */
export async function moduleFiles(module: string): Promise<{ root: string; files: string[] }> {
  await init;
  const found = new Set([resolve(module)]);
  for (const file of found) for (const named of CODE.test(file) ? filesNamedIn(file) : []) found.add(named);
  const files = [...found];
  let root = dirname(resolve(module));
  while (root !== dirname(root) && !files.every((file) => isWithin(root, file))) root = dirname(root);
  return { root, files };
}
