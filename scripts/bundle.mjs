import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { build } from "esbuild";

export const ROOT = join(import.meta.dirname, "..");

function licenceOf(folder) {
  const path = resolve(ROOT, folder);
  const file = readdirSync(path).find((name) => /^licen[cs]e/i.test(name));
  if (!file) throw new Error(`${folder} has no licence file, so it cannot be bundled`);
  return `${folder.split("node_modules/").at(-1)}\n\n${readFileSync(join(path, file), "utf8")}`;
}

/** Runs esbuild into an emptied folder, and writes LICENSES.txt there for the libraries that it took in. */
export async function bundle(outdir, options) {
  rmSync(join(ROOT, outdir), { recursive: true, force: true });
  const common = { absWorkingDir: ROOT, outdir, bundle: true, metafile: true, logLevel: "warning" };
  const { metafile } = await build({ ...common, ...options });
  const folders = Object.keys(metafile.inputs).flatMap((file) => /.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []);
  writeFileSync(join(ROOT, outdir, "LICENSES.txt"), [...new Set(folders)].sort().map(licenceOf).join("\n\n"));
}
