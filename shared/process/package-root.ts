import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

function findRoot(folder: string): string {
  return existsSync(join(folder, "package.json")) ? folder : findRoot(dirname(folder));
}

/** The same folder whether this runs from the source or from dist/. */
export const PACKAGE_ROOT = findRoot(dirname(fileURLToPath(import.meta.url)));

export const MULTIDROP_BIN = join(PACKAGE_ROOT, "bin", "multidrop.js");

/** The broker's image, settings and scripts. */
export const BROKER_FILES = join(PACKAGE_ROOT, "deploy", "broker");

const DIST = pathToFileURL(join(PACKAGE_ROOT, "dist/"));
const BUNDLE = new URL("bundle/", DIST);

/** An entry point in the build that is running: the command line's bundle, or else the compiler's output. */
export function builtUrl(path: string): string {
  return new URL(path, import.meta.url.startsWith(BUNDLE.href) ? BUNDLE : DIST).href;
}
