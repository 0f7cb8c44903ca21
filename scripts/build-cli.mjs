/**
 * Bundles the command line into dist/bundle, since Node spends much of a short run finding and linking small files.
 * The library that programs import stays unbundled, with its dependencies as they are installed.
 * This takes Rolldown, because esbuild cannot leave zod's translations out of the chunk that every command loads.
 */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "rolldown";
import { licencesFor, ROOT } from "./licences.mjs";

const OUT = join(ROOT, "dist/bundle");

/** Each keeps its path, so that `builtUrl` finds it in either build. */
const ENTRIES = ["cli/main", "chaos/thread", "sweep/thread", "loader/module-hooks", "library/index", "library/bitbus"];

/** What a run or a node's process loads. The others are loaded seldom, or look for files beside their own. */
const INLINED = /^(@nats-io\/|commander|fastest-levenshtein|pino|pure-rand|tinyqueue|xstate|yaml|zod)/;

const { dependencies, peerDependencies } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
const external = Object.keys({ ...dependencies, ...peerDependencies }).filter((name) => !INLINED.test(name));

const { output } = await build({
  cwd: ROOT,
  input: Object.fromEntries(ENTRIES.map((entry) => [`services/${entry}`, `services/${entry}.ts`])),
  platform: "node",
  external: external.map((name) => new RegExp(`^${name}($|/)`)),
  output: {
    dir: OUT,
    cleanDir: true,
    // As deep as shared/kernel/crash.ts, which tells our stack frames from a user's by its own place.
    chunkFileNames: "shared/chunks/[name]-[hash].js",
    // Every process keeps its source in memory.
    comments: false,
  },
});

writeFileSync(join(OUT, "LICENSES.txt"), licencesFor(output.flatMap(({ moduleIds = [] }) => moduleIds)));
