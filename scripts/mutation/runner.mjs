/**
 * A test runner for Stryker that loads the code once. Stryker's own runner for Vitest loads all of it again for each
 * mutant, which takes far longer than most tests do.
 */
import { resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { createContext, runInContext } from "node:vm";
import { INSTRUMENTER_CONSTANTS } from "@stryker-mutator/api/core";
import { commonTokens, declareClassPlugin, PluginKind } from "@stryker-mutator/api/plugin";
import { DryRunStatus, MutantRunStatus, TestStatus } from "@stryker-mutator/api/test-runner";
import { build } from "esbuild";

const COLLECT = fileURLToPath(new URL("collect.mjs", import.meta.url));

/**
 * A mutant meets the tests that reach it, quickest first, for this much of their time. Without a limit, the survivors in
 * code that every test reaches would take many hours. So the score is a little lower than the whole suite's would be.
 */
const BUDGET_MS = 2000;

/** A test's id is its time and then its index, so that every process can run the quickest first. */
const msOf = (id) => Number(id.split(" ")[0]);
const indexOf = (id) => Number(id.split(" ")[1]);

const sandbox = createContext();

/** Ends an endless loop or wait, which Stryker could do only by starting a new process. */
function callWithin(timeout, body) {
  return new Promise((resolve, reject) => {
    const result = runInContext("body()", Object.assign(sandbox, { body }), { timeout });
    const timer = setTimeout(reject, timeout, new Error("the test timed out"));
    Promise.resolve(result)
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });
}

function withinBudget(ids) {
  let spentMs = 0;
  return ids
    .toSorted((a, b) => msOf(a) - msOf(b))
    .filter((id) => {
      spentMs += msOf(id);
      return spentMs <= BUDGET_MS;
    });
}

const collecting = {
  name: "collecting",
  setup: ({ onResolve }) =>
    onResolve({ filter: /^vitest$/ }, ({ importer }) =>
      importer === COLLECT ? { external: true } : { path: COLLECT },
    ),
};

/** How the instrumented code is told which mutant is active, and tells which ones a test reaches. */
const instrumented = () => globalThis[INSTRUMENTER_CONSTANTS.NAMESPACE];

class Runner {
  static inject = [commonTokens.logger, commonTokens.options];
  #log;
  #files;
  #bundle;
  #loads = 0;
  #collected;

  constructor(log, { inProcess }) {
    this.#log = log;
    this.#files = inProcess.files;
  }

  capabilities() {
    return { reloadEnvironment: false };
  }

  async init() {
    const contents = [...this.#files.map((file) => `import "./${file}";`), `export * from ${JSON.stringify(COLLECT)};`];
    // As deep as shared/kernel/crash.ts, which tells our stack frames from a user's by its own place.
    const outfile = resolve(`shared/tests/${process.pid}.mjs`);
    const stdin = { contents: contents.join("\n"), resolveDir: process.cwd() };
    await build({
      stdin,
      outfile,
      bundle: true,
      format: "esm",
      target: "node20",
      platform: "node",
      packages: "external",
      plugins: [collecting],
    });
    this.#bundle = pathToFileURL(outfile);
    await this.#load();
  }

  async #load() {
    this.#collected = await import(`${this.#bundle}?${this.#loads++}`);
  }

  /** Gives what the test threw, if anything. */
  async #run(id, limitMs = 3000 + 20 * msOf(id)) {
    const { tests, cleanUps } = this.#collected;
    try {
      await callWithin(limitMs, tests[indexOf(id)].body);
    } catch (error) {
      return String(error).slice(0, 200);
    } finally {
      for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
    }
  }

  async dryRun() {
    const state = instrumented();
    const tests = [];
    const perTest = {};
    for (const [index, { name }] of this.#collected.tests.entries()) {
      state.currentTestId = `0 ${index}`;
      const [before, startMs] = [process.cpuUsage(), performance.now()];
      const failure = await this.#run(state.currentTestId, 3 * BUDGET_MS);
      const ms = Math.round(process.cpuUsage(before).user / 1000);
      const isLeftOut = failure || ms > BUDGET_MS;
      // Stryker adds any time that no test accounts for to each mutant's limit, so the tests left out are reported too.
      const status = isLeftOut ? TestStatus.Skipped : TestStatus.Success;
      tests.push({ id: `${ms} ${index}`, name, status, timeSpentMs: performance.now() - startMs });
      if (isLeftOut) this.#log.info(`Left out: ${name} (${failure?.split("\n")[0] ?? `${ms} ms`})`);
      else perTest[`${ms} ${index}`] = state.mutantCoverage.perTest[state.currentTestId] ?? {};
    }
    state.currentTestId = undefined;
    return { status: DryRunStatus.Complete, tests, mutantCoverage: { static: state.mutantCoverage.static, perTest } };
  }

  async #runMutated(id, { activeMutant, hitLimit }) {
    Object.assign(instrumented(), { activeMutant: activeMutant.id, hitCount: 0, hitLimit });
    const failure = await this.#run(id);
    Object.assign(instrumented(), { activeMutant: undefined, hitLimit: undefined });
    return failure;
  }

  async mutantRun(options) {
    const ids = withinBudget(options.testFilter ?? []);
    for (const [index, id] of ids.entries()) {
      let failureMessage = await this.#runMutated(id, options);
      // If it fails without the mutant too, this or an earlier mutant has spoilt something that a module keeps.
      if (failureMessage && (await this.#run(id))) {
        await this.#load();
        failureMessage = await this.#runMutated(id, options);
        await this.#load();
      }
      if (failureMessage)
        return { status: MutantRunStatus.Killed, killedBy: [id], failureMessage, nrOfTests: index + 1 };
    }
    return { status: MutantRunStatus.Survived, nrOfTests: ids.length };
  }
}

export const strykerPlugins = [declareClassPlugin(PluginKind.TestRunner, "in-process", Runner)];
