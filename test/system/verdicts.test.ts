/** What the command line says, and leaves behind, when a run does not simply pass. */
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { MULTIDROP_BIN } from "../../shared/process/package-root.ts";
import { startProcesses, startUp } from "../support/labs.ts";
import { project } from "../support/one-command-module.ts";
import {
  multidrop,
  readJson,
  startMultidrop,
  startProgram,
  tempFile,
  tempFolder,
  until,
} from "../support/processes.ts";

const THROWS = `() => { throw new Error("oops"); }`;
const CRASHED = "node a crashed at 0:00:00.100: oops (case.mjs:4)";
const check = (reader) => `checks: [{ name: "mine", summary: "", start: () => ({ event() {}, ${reader} }) }]`;
const reportIn = (file) => JSON.parse(/id="report">(.*?)<\/script>/s.exec(readFileSync(file, "utf8"))[1]);

test.each([
  ["a handler", { go: THROWS }, CRASHED],
  ["a port's name", { go: `() => env.port("lien")` }, `unknown port "lien"; this node has line (case.mjs:4)`],
  [
    "an await",
    { go: "async (_, reply) => { await null; reply.ok(); }" },
    "the handler of command go returned a promise",
  ],
  ["a check", { more: check(`event: ${THROWS}`) }, "check mine crashed at 0:00:00.100: oops (case.mjs:8)"],
  ["a check's end", { more: check(`finish: ${THROWS}`) }, "check mine crashed at 0:00:01.000: oops (case.mjs:8)"],
])("a mistake in %s gets one line, and a record that says so and replays", async (_, parts, message) => {
  const { scenario, module, out } = project(parts);
  const { status, stderr } = await multidrop("run", scenario, "--out", out);
  expect([status, stderr.trimEnd().split("\n")]).toEqual([1, [expect.stringContaining(message)]]);
  expect(readJson(out, "summary.json")).toMatchObject({
    ok: false,
    ended: false,
    abandoned: expect.stringContaining(message),
  });
  expect(await multidrop("replay", out, "--module", module)).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("abandoned"),
  });
});

test.each([
  ["syntax", { go: "(_, reply) => reply.ok(]" }, "(case.mjs:4)"],
  ["its wiring", { more: `media: ${THROWS}` }, "oops (case.mjs:8)"],
])("a module with a mistake in %s is refused with the line", async (_, parts, message) => {
  const { status, stderr } = await multidrop("check", project(parts).scenario);
  expect([status, stderr.trimEnd().split("\n")]).toEqual([2, [expect.stringContaining(message)]]);
});

test("a crash reads the same over NATS", async () => {
  const ended = await multidrop("run", project({ go: THROWS }).scenario, "--distributed");
  expect(ended).toMatchObject({ status: 1, stderr: `multidrop: ${CRASHED}\n` });
});

test("a note that is changed later, and a failure with an Error, are the same over NATS", async () => {
  const go = `(_, reply) => { const seen = [1]; env.after(1, () => { env.note("seen", { seen }); reply.fail(new Error("no")); }); env.after(2, () => seen.push(2)); }`;
  const { scenario, module, out } = project({ go });
  expect(await multidrop("run", scenario, "--distributed", "--out", out)).toMatchObject({ status: 0 });
  expect(readFileSync(join(out, "trace.jsonl"), "utf8")).toMatch(/"seen":\[1\].*"error":"no"/s);
  expect(await multidrop("replay", out, "--module", module)).toMatchObject({ status: 0 });
});

test("a module that is not deterministic is found by chaos, and by a replay", async () => {
  const { scenario, module, out } = project({ go: "(_, reply) => reply.ok(Math.random())" });
  const { status, stdout } = await multidrop(
    "chaos",
    scenario,
    "--seeds",
    "2",
    "--workers",
    "1",
    "--out",
    out,
    "--json",
  );
  const { findings } = JSON.parse(stdout);
  expect([status, findings]).toMatchObject([1, [{ check: "determinism", message: expect.stringContaining("node a") }]]);
  const replayed = await multidrop("replay", findings[0].record, "--module", module);
  expect(replayed).toMatchObject({ status: 1, stdout: expect.stringContaining("Math.random") });
});

test("a finding survives no standard nodes and a throwing decode, and can be moved with its module", async () => {
  const { folder, scenario, out } = project({
    go: `(_, reply) => { env.port("line").send(Uint8Array.of(1)); env.after(1e7, () => reply.fail("no")); }`,
    more: `decode: ${THROWS}`,
    entry: { every: "500ms", expect: { ok: true } },
  });
  expect(await multidrop("chaos", scenario, "--seeds", "1", "--out", out)).toMatchObject({ status: 1 });
  const [finding] = readJson(out, "campaign.json").findings;
  const undecoded = { summary: "1 bytes, undecoded; decode crashed: oops (case.mjs:8)" };
  expect(finding.frames.at(-1)).toMatchObject(undecoded);
  expect(Object.values(reportIn(finding.report).decoded)).toMatchObject([undecoded]);
  renameSync(folder, `${folder} moved`);
  const moved = await multidrop("run", join(`${folder} moved`, "out", "expect.yaml"));
  expect(moved).toMatchObject({ status: 1, stdout: expect.stringContaining("FAILED") });
});

test("in a lab, one network's crash leaves the other running, and up lists the violations", async () => {
  const order = { at: "0s", node: "master", do: "order", args: { node: 5, command: 3 }, expect: { ok: false } };
  const dcm = tempFile("dcm.json", { network: "dcm", nodes: { master: {} }, script: [order] });
  const lab = await startUp(project({ go: THROWS }).scenario, dcm);
  await lab.untilStatus("case", ({ abandoned }) => abandoned === CRASHED);
  await lab.untilWell("dcm");
  await lab.untilStatus("dcm", ({ violations }) => violations.unknown > 0);
  const { status, stdout } = await lab.up.stop();
  expect([status, stdout]).toEqual([1, expect.stringMatching(/ABANDONED: node a crashed.*expect +master order gave/s)]);
});

test("each verdict on a TCP node says what was skipped", async () => {
  const nodes = { host: {}, wallops: { tcp: { listen: 0 } } };
  const scenario = tempFile("s.json", { network: "tieline", duration: "2s", nodes });
  const [out, html, junit] = ["out", "r.html", "j.xml"].map((name) => join(tempFolder(), name));
  const failed = { status: 1, stdout: expect.stringMatching(/Checks skipped: .*signs-on.*no program connected/s) };
  expect(await multidrop("run", scenario, "--out", out)).toMatchObject(failed);
  expect(await multidrop("up", scenario, "--speed", "max", "--port", "0")).toMatchObject(failed);
  await multidrop("export", out, "--out", html);
  expect(reportIn(html).checks).toEqual(readJson(out, "summary.json").checks);
  const { stdout } = await multidrop("chaos", scenario, "--seeds", "1", "--junit", junit, "--out", tempFolder());
  expect(stdout).toContain("the real program at wallops is left out");
  expect(readFileSync(junit, "utf8")).toMatch(/name="port-reached">\s*<skipped message=/);
});

test("a record says that its run lost a node's process", async () => {
  const go = `() => process.kill(process.pid, "SIGKILL")`;
  const { scenario, module, out } = project({ go });
  expect(await multidrop("run", scenario, "--distributed", "--out", out)).toMatchObject({ status: 3 });
  const abandoned = expect.stringContaining("lost the process of node a");
  expect(readJson(out, "summary.json")).toMatchObject({ ok: false, ended: false, abandoned });
  expect(await multidrop("replay", out, "--module", module)).toMatchObject({ status: 0 });
});

test("output that cannot be written gets one line, and not the status of a failed check", async () => {
  const args = ["-c", `"$@" >/dev/full`, "sh", process.execPath, MULTIDROP_BIN, "run", "tieline", "--for", "1s"];
  const { status, stderr } = await startProgram("sh", args).ended;
  expect([status, stderr]).toEqual([3, expect.stringMatching(/^multidrop: cannot write to standard output.*\n$/)]);
});

test("a node's crash under a wire service is a violation, which outlasts restarts", async () => {
  const { scenario } = project({ go: THROWS, duration: "1h" });
  const lab = await startProcesses({ scenario, nodes: ["a", "b"] });
  await lab.untilStatus("case", ({ violations }) => violations.unknown === 1);
  await lab.lab.request("case", { type: "commit" });
  await lab.wire.stop("SIGKILL");
  const wire = lab.startWire();
  await until(() => wire.stderr.includes("is here"));
  expect(await lab.untilStatus("case", ({ epoch }) => epoch === 1)).toMatchObject({ violations: { unknown: 1 } });
  expect(await wire.stop()).toMatchObject({ status: 1, stdout: expect.stringContaining("FAILED with 1 violation") });
});

test("bounds are on the whole run, across a restart", async () => {
  const { scenario } = project({ go: `(_, reply) => reply.fail("no")`, duration: "1h" });
  writeFileSync(scenario, JSON.stringify({ ...readJson(scenario), bounds: { failedCommands: { max: 0 } } }));
  const lab = await startProcesses({ scenario, nodes: ["a", "b"] });
  await lab.untilStatus("case", ({ metrics }) => metrics.failedCommands === 1);
  await lab.wire.stop();
  const ended = await lab.startWire("--speed", "max").ended;
  expect(ended).toMatchObject({ status: 1, stdout: expect.stringContaining("failedCommands is 1") });
});

test("a script near the limit runs and replays within a heap of 1 GB, and one past it is refused", async () => {
  const entries = (count) => `  - { at: 2s, node: master, do: order, args: { node: 5, command: 3 } }\n`.repeat(count);
  const file = (count) => tempFile("s.yaml", `network: dcm\nnodes: { master: {} }\nscript:\n${entries(count)}`);
  const small = (...args) => startMultidrop(args, { env: { NODE_OPTIONS: "--max-old-space-size=1024" } }).ended;
  const out = tempFolder();
  expect(await small("check", file(60_000))).toMatchObject({ status: 2, stderr: expect.stringContaining("50000") });
  expect(await small("run", file(49_000), "--for", "1s", "--out", out)).toMatchObject({ status: 0 });
  expect(await small("replay", out)).toMatchObject({ status: 0 });
});
