/** Bundles the dashboard's page and the reports' scripts into dist/page, with the licences of what they contain. */
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";

const root = join(import.meta.dirname, "..");
const files = ["dashboard.tsx", "report.tsx", "sweep.tsx", "page.css", "index.html", "icon.svg"];

const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: files.map((file) => `services/dashboard/page/${file}`),
  outdir: "dist/page",
  loader: { ".html": "copy", ".svg": "copy" },
  banner: { js: "/* Multidrop, with MIT-licensed libraries: see dist/page/LICENSES.txt in its package. */" },
  bundle: true,
  minify: true,
  metafile: true,
  target: "es2022",
  logLevel: "warning",
});

const packages = Object.keys(metafile.inputs).flatMap((file) => /.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []);
const licences = [...new Set(packages)].sort().map((folder) => {
  const file = readdirSync(join(root, folder)).find((name) => /^licen[cs]e/i.test(name));
  return `${folder.split("node_modules/").at(-1)}\n\n${readFileSync(join(root, folder, file), "utf8")}`;
});
writeFileSync(join(root, "dist/page/LICENSES.txt"), licences.join("\n\n"));
