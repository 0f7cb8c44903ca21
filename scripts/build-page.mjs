/** Bundles the dashboard's page and the reports' scripts into dist/page, with the licences of what they contain. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { licencesFor, ROOT } from "./licences.mjs";

const files = ["dashboard.tsx", "report.tsx", "sweep.tsx", "page.css", "index.html", "icon.svg"];

const { metafile } = await build({
  absWorkingDir: ROOT,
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

writeFileSync(join(ROOT, "dist/page/LICENSES.txt"), licencesFor(Object.keys(metafile.inputs)));
