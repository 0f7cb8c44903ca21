/** Campaigns against live labs of real processes. */
import { cpSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { MULTIDROP_BIN, PACKAGE_ROOT } from "../../shared/process/package-root.ts";
import { NOTEBOOK_MODULE } from "../support/labs.ts";
import { multidrop, multidropJson, readJsonLines, startProgram, tempFolder, tempTree } from "../support/processes.ts";

/** This seed kills the wire service as a command is confirmed. */
const ONE_WIRE_KILL = ["--kills", "1", "--seed", "28"];

/** The bundle keeps its classes to itself, so bugs are planted in a copy of the package that runs the compiler's output. */
function unbundledCommand() {
  const copy = tempTree({ "bin/multidrop.js": readFileSync(MULTIDROP_BIN, "utf8").replace("dist/bundle/", "dist/") });
  for (const name of ["package.json", "dist"]) cpSync(join(PACKAGE_ROOT, name), join(copy, name), { recursive: true });
  for (const name of ["node_modules", "scenarios", "deploy"]) symlinkSync(join(PACKAGE_ROOT, name), join(copy, name));
  return join(copy, "bin/multidrop.js");
}

/** Code for the URL of a module in the copy that is running. */
const built = (path) => `new URL("../dist/${path}", pathToFileURL(process.argv[1]))`;

/** The notebook network, in a module of two files, with a bug planted by `code`. */
async function plantedCampaign(code, ...flags) {
  const folder = tempTree({
    "lab.yaml": "module: planted.mjs\nnetwork: notebook\n",
    "lib/notebook.mjs": readFileSync(NOTEBOOK_MODULE),
    "planted.mjs": `import { pathToFileURL } from "node:url";
      import notebook from "./lib/notebook.mjs";
      const load = (url) => import(url);
      const write = (at, word) => ({ at, node: "ann", do: "write", args: { word } });
      const exercise = { stormNs: 1e9, settleNs: 1e9, workload: () => [write("0s", "w")], probe: () => [] };
      const network = { ...notebook, exercise };
      ${code}
      export default network;`,
  });
  const args = ["--real", "processes", "--out", join(folder, "out"), "--json", ...flags];
  const command = [unbundledCommand(), "chaos", join(folder, "lab.yaml"), ...args];
  const { status, stdout, stderr } = await startProgram(process.execPath, command).ended;
  expect(status, stderr).toBe(1);
  return JSON.parse(stdout);
}

test("a campaign kills, freezes and cuts off, and loses nothing", async () => {
  const out = tempFolder();
  const report = await multidropJson(
    "chaos",
    "tieline",
    "--real",
    "processes",
    "--kills",
    "8",
    "--seed",
    "42",
    "--out",
    out,
  );
  expect(report).toMatchObject({ ok: true, kills: 8, lost: 0, replayed: true, findings: [] });
  expect(report.confirmed).toBeGreaterThan(0);
  expect(new Set(Object.keys(report.killsByKind).flatMap((kind) => kind.split(" ")))).toEqual(
    new Set(["kill", "freeze", "cut", "node", "wire", "broker"]),
  );
  expect(readJsonLines(report.record, "journal.jsonl").map(({ type }) => type)).toContain("restart");
  expect(await multidropJson("replay", report.record)).toMatchObject({ match: true });
});

test("a wire service that confirms before it stores is caught losing commands", async () => {
  const report = await plantedCampaign(
    `const { Committer } = await load(${built("shared/lab/committer.js")});
     const { afterCommit, commitIfDue } = Committer.prototype;
     let hasty = true;
     Committer.prototype.afterCommit = function (confirm) { hasty ? confirm() : afterCommit.call(this, confirm); };
     Committer.prototype.commitIfDue = function (run) {
       hasty = run.checkpoint.epoch === 0;
       if (!hasty || !this.begun) commitIfDue.call(this, run);
       this.begun = true;
     };`,
    ...ONE_WIRE_KILL,
  );
  expect(report).toMatchObject({ ok: false, killsByKind: { "kill wire": 1 } });
  expect(report.lost).toBeGreaterThan(0);
  expect(report.findings[0].check).toBe("lost");
});

test("a node that is no function of its inputs is caught by the replay", async () => {
  const report = await plantedCampaign(
    `const { scribe } = notebook.nodeTypes;
     network.nodeTypes = { scribe: { ...scribe, boot: (env, ...rest) => (env.note("born", { pid: process.pid }), scribe.boot(env, ...rest)) } };`,
    ...ONE_WIRE_KILL,
  );
  expect(report).toMatchObject({ replayed: false, lost: 0, findings: [{ check: "replay" }] });
});

test("a wire service that never comes back is a hang", async () => {
  const report = await plantedCampaign(
    `const { LiveNetwork } = await load(${built("shared/lab/live-network.js")});
     const { serve } = LiveNetwork.prototype;
     LiveNetwork.prototype.serve = function (stop) { return this.status.epoch > 0 ? new Promise(() => {}) : serve.call(this, stop); };`,
    ...ONE_WIRE_KILL,
    "--hang-after",
    "15s",
  );
  expect(report).toMatchObject({ findings: [{ check: "hang" }], replayed: true, lost: 0 });
});

test("a wire service that ends by itself is a finding", async () => {
  const report = await plantedCampaign(
    `const { LiveNetwork } = await load(${built("shared/lab/live-network.js")});
     const { serve } = LiveNetwork.prototype;
     LiveNetwork.prototype.serve = function (stop) { return this.status.epoch > 0 ? process.exit(9) : serve.call(this, stop); };`,
    ...ONE_WIRE_KILL,
  );
  expect(report.findings).toEqual([{ check: "exit", message: "wire ended by itself: it exited with status 9" }]);
});

test("a network that does not recover fails its probe, and the finding is shrunk in one process", async () => {
  const report = await plantedCampaign(
    `const { scribe } = notebook.nodeTypes;
     const boot = (env, ...rest) => {
       const program = scribe.boot(env, ...rest);
       const locked = env.disk.read("lock")?.length > 0;
       env.disk.append("lock", new Uint8Array(1));
       return locked ? { commands: { ...program.commands, write: (_, reply) => reply.fail("locked") } } : program;
     };
     network.nodeTypes = { scribe: { ...scribe, boot } };
     exercise.probe = ({ fromNs }) => [{ ...write(fromNs + "ns", "probe"), expect: { ok: true } }];`,
    ...ONE_WIRE_KILL,
  );
  expect(report).toMatchObject({
    replayed: true,
    findings: [{ check: "expect", message: expect.stringContaining("locked") }],
  });
  const { scenario } = report.findings[0];
  expect(readFileSync(scenario, "utf8").match(/fault: power-off|word: w\b/g)).toEqual(["fault: power-off"]);
  expect(await multidrop("run", scenario)).toMatchObject({ status: 1, stdout: expect.stringContaining("locked") });
});

test.each([
  [["--kills", "3"], "--kills needs --real"],
  [["--real", "processes", "--nats", "nats://127.0.0.1:1"], "--nats cannot go with --real"],
  [["--real", "hosts"], "--real"],
])("%j is refused", async (flags, message) => {
  expect(await multidrop("chaos", "tieline", ...flags)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});
