/** A stop signal leaves a whole record, and the watchdog ends a process that a user's module holds. */
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { startUp } from "../support/labs.ts";
import { project } from "../support/one-command-module.ts";
import { hasEnded, multidrop, readJson, startBroker, startMultidrop, tempFolder, until } from "../support/processes.ts";

const CTRL_C = `process.kill(process.pid, "SIGINT");`;
const FS = `import fs from "node:fs";`;
const HANGS = "() => { for (;;); }";
const finishing = (finish) =>
  `checks: [{ name: "mine", summary: "", start: () => ({ event() {}, finish: ${finish} }) }]`;
const endedFor = (who) => ({
  status: "SIGKILL",
  stderr: expect.stringMatching(new RegExp(`^multidrop: ended, because ${who} held the process for .*\\n$`, "m")),
});

/** For the processes that the test starts from here on. */
const hangAfter = (limit) => vi.stubEnv("MULTIDROP_HANG_AFTER", limit);
afterEach(() => void vi.unstubAllEnvs());

function killIfLeft(pid) {
  onTestFinished(() => void (hasEnded(pid) || process.kill(pid, "SIGKILL")));
  return pid;
}

/** It waits for a child that lives as long as its parent. */
const blocked = (first = "") => ({
  top: `import { execSync } from "node:child_process";`,
  go: `() => void execSync("${first} while kill -0 $PPID; do sleep 0.1; done", { stdio: "ignore" })`,
});

const LEFT_OPEN = "a timer, a socket or a call that the module left open";

test("SIGHUP leaves a whole record", async () => {
  const out = tempFolder();
  const lab = await startUp("dcm", "--out", out);
  await lab.untilStatus("dcm", ({ frames }) => frames > 0);
  expect(await lab.up.stop("SIGHUP")).toMatchObject({ status: 0 });
  expect(readJson(out, "summary.json")).toMatchObject({ ended: true });
  expect(await multidrop("replay", out)).toMatchObject({ status: 0 });
});

test.each([
  ["run", "a handler that never returns", { go: HANGS }, "node a"],
  ["run", "a timer's action that never returns", { go: `() => void env.after(1000, ${HANGS})` }, "node a"],
  ["run", "a handler that is blocked in a call", blocked(), "node a"],
  ["run", "a check that never finishes", { more: finishing(HANGS) }, "check mine"],
  [
    "run",
    "a check that never returns from an event",
    { more: `checks: [{ name: "mine", summary: "", start: () => ({ event: ${HANGS} }) }]` },
    "check mine",
  ],
  ["run", "metrics that never return", { more: `metrics: { summaries: {}, start: ${HANGS} }` }, "the metrics"],
  ["up", "a handler that never returns", { go: HANGS }, "node a"],
  ["up", "a loop at the module's top level", { top: "for (;;);" }, "loading the module"],
  ["up", "an await there", { top: "setInterval(() => {}, 1000); await new Promise(() => {});" }, "loading the module"],
])("the watchdog ends %s in %s, and names it", async (command, _, parts, who) => {
  // Loading is allowed several times the limit.
  hangAfter(who === "loading the module" ? "300ms" : "2s");
  const flags = command === "up" ? ["--port", "0"] : [];
  expect(await multidrop(command, project(parts).scenario, ...flags)).toMatchObject(endedFor(who));
});

test("it leaves alone a run of many slow steps, which lasts far longer than the limit", async () => {
  hangAfter("2s");
  const go = "(_, reply) => { for (const end = Date.now() + 100; Date.now() < end; ); reply.ok(); }";
  const { scenario } = project({ go, entry: { every: "100ms" }, duration: "4s" });
  expect(await multidrop("run", scenario)).toMatchObject({ status: 0, stderr: "" });
});

test("a limit that is no time is refused", async () => {
  hangAfter("soon");
  expect(await multidrop("run", project().scenario)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("MULTIDROP_HANG_AFTER"),
  });
});

test("it ends a sweep that was stopped while its thread was blocked in a call", async () => {
  hangAfter("2s");
  const { scenario, out } = project(blocked("kill -INT $PPID;"));
  expect(await multidrop("sweep", scenario, "--out", out)).toMatchObject(endedFor(LEFT_OPEN));
});

test("it ends a process that a module's timer keeps after the verdict", async () => {
  hangAfter("2s");
  expect(await multidrop("run", project({ top: "setInterval(() => {}, 1000);" }).scenario)).toMatchObject({
    ...endedFor(LEFT_OPEN),
    stdout: expect.stringContaining("Checks that ran"),
  });
});

test.each([
  ["once", CTRL_C],
  ["twice, as under npm", CTRL_C + CTRL_C],
])("Ctrl-C, pressed %s, leaves a whole record of a module whose every step is slow", async (_, press) => {
  const go = `(_, reply) => { if (env.now() === 1e8 && process.argv.includes("run")) { ${press} } for (const end = Date.now() + 100; Date.now() < end; ); reply.ok(); }`;
  const { scenario, module, out } = project({ go, entry: { every: "100ms" }, duration: "1min" });
  expect(await multidrop("run", scenario, "--out", out)).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/^Stopped at/),
  });
  expect(readJson(out, "summary.json")).toMatchObject({ ended: true });
  expect(await multidrop("replay", out, "--module", module)).toMatchObject({ status: 0 });
});

test("the watchdog ends a node's process", async () => {
  hangAfter("2s");
  const { scenario } = project({ go: HANGS });
  const { url } = await startBroker(["--jetstream", "--store_dir", tempFolder()]);
  startMultidrop(["wire", scenario, "--nats", url]);
  startMultidrop(["node", scenario, "b", "--nats", url]);
  expect(await multidrop("node", scenario, "a", "--nats", url)).toMatchObject(endedFor("node a"));
});

test("Ctrl-C ends a distributed run whose node never answers, with a record that says so", async () => {
  hangAfter("1h");
  const { scenario, out } = project({ go: `() => { process.kill(process.ppid, "SIGINT"); for (;;); }` });
  expect(await multidrop("run", scenario, "--distributed", "--out", out)).toMatchObject({ status: 3 });
  expect(readJson(out, "summary.json").abandoned).toContain("a node was not answering");
});

test("a distributed run that the watchdog ends leaves neither its broker nor its nodes behind", async () => {
  hangAfter("2s");
  const list = `console.log(fs.readFileSync(\`/proc/self/task/\${process.pid}/children\`, "utf8"));`;
  const more = finishing(`() => { ${list} for (;;); }`);
  const ended = await multidrop("run", project({ top: FS, more }).scenario, "--distributed");
  const children = ended.stdout.match(/\d+/g).map(Number).map(killIfLeft);
  // The broker, two nodes and the cleaner.
  expect([ended, children.length]).toMatchObject([endedFor("check mine"), 4]);
  await until(() => children.every(hasEnded));
});

test("a node that never returns does not outlive the run that forked it", async () => {
  hangAfter("2s");
  const go = `() => { console.error(process.pid); for (;;); }`;
  const { url } = await startBroker();
  const run = startMultidrop(["run", project({ go }).scenario, "--distributed", "--nats", url]);
  killIfLeft(Number(await until(() => /^\d+$/m.exec(run.stderr)?.[0])));
  // The node shares the run's standard error, which closes only when both have gone.
  expect(await run.stop("SIGKILL")).toMatchObject(endedFor("node a"));
});

test("Ctrl-C ends a campaign whose shrinking is slow, which reports the finding as it is", async () => {
  // A finding is saved before it is shrunk, and shrunk on a thread.
  const top = `${FS} import { isMainThread } from "node:worker_threads";`;
  const isShrinking = `!isMainThread && fs.existsSync(new URL("out/expect.yaml", import.meta.url))`;
  const go = `(_, reply) => { if (${isShrinking}) { ${CTRL_C} for (;;); } reply.fail("no"); }`;
  const { scenario, out } = project({ top, go, entry: { every: "500ms", expect: { ok: true } } });
  const { status, stdout } = await multidrop(
    "chaos",
    scenario,
    "--seeds",
    "1",
    "--workers",
    "1",
    "--hang-after",
    "1h",
    "--out",
    out,
    "--json",
  );
  expect([status, JSON.parse(stdout).findings]).toMatchObject([1, [{ check: "expect", frames: [] }]]);
});
