/** Bundles the dashboard's page and the reports' scripts into dist/page. */
import { bundle } from "./bundle.mjs";

const files = ["dashboard.tsx", "report.tsx", "sweep.tsx", "page.css", "index.html", "icon.svg"];

await bundle("dist/page", {
  entryPoints: files.map((file) => `services/dashboard/page/${file}`),
  loader: { ".html": "copy", ".svg": "copy" },
  banner: { js: "/* Multidrop, with MIT-licensed libraries: see dist/page/LICENSES.txt in its package. */" },
  minify: true,
  target: "es2022",
});
