import { readFileSync } from "node:fs";
import { join } from "node:path";
import { UnreachableError } from "../kernel/errors.ts";
import { PACKAGE_ROOT } from "../process/package-root.ts";

export type Asset = "index.html" | "icon.svg" | "dashboard.js" | "report.js" | "sweep.js" | "page.css";

/** One of the files that the build makes of `page/`. */
export function readAsset(name: Asset): string {
  try {
    return readFileSync(join(PACKAGE_ROOT, "dist", "page", name), "utf8");
  } catch {
    throw new UnreachableError(`dist/page/${name} is missing; run npm run build`);
  }
}
