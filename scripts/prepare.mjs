/**
 * npm's `prepare`: builds dist/.
 *
 * To prepare a git URL, npm runs `npm install` in a temporary clone (pacote's lib/git.js). Under `npm install -g`, that
 * inherits `global`. So it installs no dependencies, and it replaces the folder that is being installed, with the
 * dependencies already in it, by a link to the clone, which is about to be deleted. Both are put right here.
 */
import { execSync } from "node:child_process";
import { copyFileSync, existsSync, mkdirSync, realpathSync, rmSync, unlinkSync } from "node:fs";
import { basename, join } from "node:path";

const MANIFESTS = ["package.json", "package-lock.json"];
const { npm_config_global, npm_config_global_prefix, npm_config_location } = process.env;
const here = realpathSync(".");

const install = (cwd, flag) =>
  execSync(`npm ci --global=false --location=project --prefix=. --ignore-scripts --no-audit ${flag}`, {
    cwd,
    stdio: "inherit",
  });

function replaceLinkToClone() {
  const installed = join(npm_config_global_prefix, process.platform === "win32" ? "" : "lib", "node_modules/multidrop");
  if (!basename(here).startsWith("git-clone") || !existsSync(installed) || realpathSync(installed) !== here) return;
  unlinkSync(installed);
  mkdirSync(installed);
  return installed;
}

function installDependencies(folder) {
  for (const file of MANIFESTS) copyFileSync(file, join(folder, file));
  // `--include` takes the place of the `--include=dev` that we inherit.
  install(folder, "--include=prod --omit=dev");
  rmSync(join(folder, "package-lock.json"));
}

// An installed copy has no source, and is built already. npm prepares it too, for a project that depends on its folder.
if (existsSync("tsconfig.json")) {
  const isGlobal = npm_config_global === "true" || npm_config_location === "global";
  const installed = isGlobal ? replaceLinkToClone() : undefined;
  if (isGlobal && !existsSync("node_modules/typescript")) install(here, "--include=dev");
  execSync("npm run build --global=false --location=project", { stdio: "inherit" });
  // Last, so that the outer npm has finished unpacking into that folder.
  if (installed) installDependencies(installed);
}
