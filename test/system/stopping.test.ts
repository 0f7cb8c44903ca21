/** One Ctrl-C is enough, whatever a user's module is doing. The modules press it themselves, at the worst moment. */
import { expect, onTestFinished, test } from "vitest";
import { startUp } from "../support/labs.ts";
import { project } from "../support/one-command-module.ts";
import { hasEnded, multidrop, readJson, startBroker, startMultidrop, tempFolder, until } from "../support/processes.ts";

const CTRL_C = `process.kill(process.pid, "SIGINT");`;
const FS = `import fs from "node:fs";`;
const HANGS = `() => { ${CTRL_C} for (;;); }`;
const finishing = (finish) =>
  `checks: [{ name: "mine", summary: "", start: () => ({ event() {}, finish: ${finish} }) }]`;
const endedAtOnce = (cause, status = "SIGINT") => ({
  status,
  stderr: expect.stringMatching(new RegExp(`^multidrop: ended at once, because .*${cause}.*\\n$`, "m")),
});

function killIfLeft(pid) {
  onTestFinished(() => void (hasEnded(pid) || process.kill(pid, "SIGKILL")));
  return pid;
}

/** It waits for a child that presses Ctrl-C and then lives as long as its parent. */
const BLOCKED = {
  top: `import { execSync } from "node:child_process";`,
  go: `() => void execSync("kill -INT $PPID; while kill -0 $PPID; do sleep 0.1; done", { stdio: "ignore" })`,
};

test("SIGHUP leaves a whole record", async () => {
  const out = tempFolder();
  const lab = await startUp("dcm", "--out", out);
  await lab.untilStatus("dcm", ({ frames }) => frames > 0);
  expect(await lab.up.stop("SIGHUP")).toMatchObject({ status: 0 });
  expect(readJson(out, "summary.json")).toMatchObject({ ended: true });
  expect(await multidrop("replay", out)).toMatchObject({ status: 0 });
});

test.each([
  ["run", "a handler that never returns", { go: HANGS }, "did not return.*case.mjs:4"],
  [
    "run",
    "a check that hangs once it is stopped",
    { go: `(_, reply) => { ${CTRL_C} reply.ok(); }`, more: finishing("() => { for (;;); }") },
    "case.mjs:8",
  ],
  ["up", "a handler that never returns", { go: HANGS }, "case.mjs:4"],
  ["up", "a loop at the module's top level", { top: `${CTRL_C} for (;;);` }, "case.mjs:1"],
  [
    "up",
    "an await at its top level",
    { top: `setInterval(() => {}, 1000); ${CTRL_C} await new Promise(() => {});` },
    "not finished loading",
  ],
])("it ends %s in %s, and names the cause", async (command, _, parts, cause) => {
  const flags = command === "up" ? ["--port", "0"] : [];
  expect(await multidrop(command, project(parts).scenario, ...flags)).toMatchObject(endedAtOnce(cause));
});

test("it ends a handler that is blocked in a call", async () => {
  expect(await multidrop("run", project(BLOCKED).scenario)).toMatchObject(endedAtOnce("a call did not return"));
});

test("it ends a sweep whose thread is blocked in a call", async () => {
  const { scenario, out } = project(BLOCKED);
  expect(await multidrop("sweep", scenario, "--out", out)).toMatchObject(endedAtOnce("a call open"));
});

test("it ends a process that a module's timer keeps after the verdict", async () => {
  const run = startMultidrop(["run", project({ top: "setInterval(() => {}, 1000);" }).scenario]);
  await until(() => run.stdout.includes("Checks that ran"));
  expect(await run.stop("SIGINT")).toMatchObject(endedAtOnce("left a timer"));
});

test.each([
  ["once", CTRL_C],
  ["twice, as under npm", CTRL_C + CTRL_C],
])("pressed %s, it leaves a whole record of a module whose every step is slow", async (_, press) => {
  const go = `(_, reply) => { if (env.now() === 1e8 && process.argv.includes("run")) { ${press} } for (const end = Date.now() + 100; Date.now() < end; ); reply.ok(); }`;
  const { scenario, module, out } = project({ go, entry: { every: "100ms" }, duration: "1min" });
  expect(await multidrop("run", scenario, "--out", out)).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/^Stopped at/),
  });
  expect(readJson(out, "summary.json")).toMatchObject({ ended: true });
  expect(await multidrop("replay", out, "--module", module)).toMatchObject({ status: 0 });
});

test.each(["SIGTERM", "SIGHUP"])("%s ends a run that a handler holds", async (signal) => {
  // It speaks once the listeners have been set aside.
  const go = `() => { while (process.listenerCount("${signal}") > 0); console.log("stuck"); for (;;); }`;
  const run = startMultidrop(["run", project({ go }).scenario]);
  await until(() => run.stdout.includes("stuck"));
  expect(await run.stop(signal)).toMatchObject({ status: signal, stderr: "" });
});

test("it ends a node's process", async () => {
  const { scenario } = project({ go: HANGS });
  const { url } = await startBroker(["--jetstream", "--store_dir", tempFolder()]);
  startMultidrop(["wire", scenario, "--nats", url]);
  startMultidrop(["node", scenario, "b", "--nats", url]);
  expect(await multidrop("node", scenario, "a", "--nats", url)).toMatchObject(endedAtOnce("case.mjs:4"));
});

test("it ends a distributed run whose node never answers, with a record that says so", async () => {
  const { scenario, out } = project({ go: `() => { process.kill(process.ppid, "SIGINT"); for (;;); }` });
  expect(await multidrop("run", scenario, "--distributed", "--out", out)).toMatchObject({ status: 3 });
  expect(readJson(out, "summary.json").abandoned).toContain("a node was not answering");
});

test("a distributed run that is ended at once leaves neither its broker nor its nodes behind", async () => {
  const list = `console.log(fs.readFileSync(\`/proc/self/task/\${process.pid}/children\`, "utf8"));`;
  const more = finishing(`() => { ${list} ${CTRL_C} for (;;); }`);
  const ended = await multidrop("run", project({ top: FS, more }).scenario, "--distributed");
  const children = ended.stdout.match(/\d+/g).map(Number).map(killIfLeft);
  // The broker, two nodes and the cleaner.
  expect([ended, children.length]).toMatchObject([endedAtOnce("case.mjs:8"), 4]);
  await until(() => children.every(hasEnded));
});

test("a node that never returns does not outlive the run that forked it", async () => {
  const go = `() => { console.error(process.pid); for (;;); }`;
  const { url } = await startBroker();
  const run = startMultidrop(["run", project({ go }).scenario, "--distributed", "--nats", url]);
  killIfLeft(Number(await until(() => /^\d+$/m.exec(run.stderr)?.[0])));
  // The node shares the run's standard error, which closes only when both have gone.
  expect(await run.stop("SIGKILL")).toMatchObject(endedAtOnce("case.mjs:4", "SIGKILL"));
});

test("it ends a campaign whose shrinking is slow, which reports the finding as it is", async () => {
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
