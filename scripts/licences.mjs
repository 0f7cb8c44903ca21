import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";

export const ROOT = join(import.meta.dirname, "..");

function licenceOf(folder) {
  const path = resolve(ROOT, folder);
  const file = readdirSync(path).find((name) => /^licen[cs]e/i.test(name));
  if (!file) throw new Error(`${folder} has no licence file, so it cannot be bundled`);
  return `${folder.split("node_modules/").at(-1)}\n\n${readFileSync(join(path, file), "utf8")}`;
}

/** The licences of the libraries that these files, which went into a bundle, belong to. */
export function licencesFor(files) {
  const folders = files.flatMap((file) => /.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file.replaceAll("\\", "/")) ?? []);
  return [...new Set(folders)].sort().map(licenceOf).join("\n\n");
}
