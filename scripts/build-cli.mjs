/**
 * Bundles the command line into dist/bundle, since Node spends much of a short run finding and linking small files.
 * The library that programs import stays unbundled, with its dependencies as they are installed.
 */
import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { bundle, ROOT } from "./bundle.mjs";

/** These load scenarios and run them, as most commands do. */
const RUNNING_ENTRIES = [
  "services/chaos/thread",
  "services/sweep/thread",
  "services/library/index",
  "services/library/bitbus",
  "services/library/aesl",
  "services/library/colan",
];

/** Each keeps its path, so that `builtUrl` finds it in either build. */
const ENTRIES = [
  "services/cli/main",
  "services/loader/module-hooks",
  "services/node/linux/gdb-relay",
  "shared/process/watchdog-thread",
  ...RUNNING_ENTRIES,
];

/** What a run or a node's process loads. The others are loaded seldom, or look for files beside their own. */
const INLINED = /^(@nats-io\/|commander|csv-parse|fastest-levenshtein|pino|pure-rand|tinyqueue|xstate|yaml|zod)/;

const { dependencies, peerDependencies } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));

/** A user's module gets the installed zod, whole. The bundle then needs only the parts that we use. */
const installedZod = {
  name: "installed-zod",
  setup(build) {
    const library = join(ROOT, "services/library/index.ts");
    build.onResolve({ filter: /^zod$/ }, ({ importer }) => (importer === library ? { external: true } : undefined));
  },
};

/**
 * esbuild makes a chunk for each set of entries that share some code, and each `import()` counts as an entry. That would
 * cut the code of a run into some seventy files. So each entry that may need a part of that code imports all of it,
 * which keeps it in one chunk.
 */
const oneChunkForRuns = {
  name: "one-chunk-for-runs",
  setup(build) {
    const importRun = `import ${JSON.stringify(join(ROOT, "services/cli/run.ts"))};`;
    const running = RUNNING_ENTRIES.map((entry) => join(ROOT, `${entry}.ts`));
    build.onLoad({ filter: /\.ts$/, namespace: "file" }, ({ path }) =>
      running.includes(path) ? { loader: "ts", contents: importRun + readFileSync(path, "utf8") } : undefined,
    );
    build.onResolve({ filter: /^\..*\.ts$/ }, ({ kind, path, resolveDir }) =>
      kind === "dynamic-import" ? { namespace: "on-demand", path: relative(ROOT, join(resolveDir, path)) } : undefined,
    );
    build.onLoad({ filter: /./, namespace: "on-demand" }, ({ path }) => ({
      contents: `${importRun} export * from ${JSON.stringify(`./${path}`)};`,
      resolveDir: ROOT,
    }));
  },
};

await bundle("dist/bundle", {
  entryPoints: ENTRIES.map((entry) => `${entry}.ts`),
  outbase: ".",
  splitting: true,
  // As deep as shared/kernel/crash.ts, which tells our stack frames from a user's by its own place.
  chunkNames: "shared/chunks/[name]-[hash]",
  platform: "node",
  format: "esm",
  target: "node20",
  external: Object.keys({ ...dependencies, ...peerDependencies }).filter((name) => !INLINED.test(name)),
  plugins: [installedZod, oneChunkForRuns],
  // The CommonJS libraries require Node's own modules.
  banner: {
    js: 'import { createRequire as newRequire } from "node:module"; const require = newRequire(import.meta.url);',
  },
  // Every process keeps its source in memory. Names stay, for the stack of a bug.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
});
