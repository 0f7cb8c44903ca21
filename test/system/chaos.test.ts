import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { NETWORKS } from "../../services/networks/index.ts";
import {
  multidrop,
  multidropJson,
  readJson,
  startBroker,
  startMultidrop,
  tempFile,
  tempFolder,
  until,
} from "../support/processes.ts";

const campaign = (...args) => multidropJson("chaos", ...args, "--out", tempFolder());

/** Without the paths, which differ from one folder to the next. */
const substance = ({ runs, findings, coverage }) => ({
  runs,
  coverage,
  findings: findings.map(({ check, seed, count, frames, scenario }) => [
    check,
    seed,
    count,
    frames,
    readFileSync(scenario, "utf8"),
  ]),
});

let colanCampaign;

/** Two tests compare their campaigns with this one, so it is run only once. */
function colanOnThreeThreads() {
  colanCampaign ??= campaign("colan", "--seeds", "40", "--workers", "3").then(substance);
  return colanCampaign;
}

/** A user's network with no exercise: the tie-line, with `onRestart` run whenever Wallops comes back on. */
function userScenario(onRestart) {
  const scenario = tempFile("mine.json", { network: "mine", module: "mine.mjs", duration: "5s" });
  const tieline = new URL("../../dist/services/networks/tieline/network.js", import.meta.url);
  const source = `import { tieline } from "${tieline}";
    const { wallops } = tieline.nodeTypes;
    const boot = (env) => { if (env.now() > 0) { ${onRestart} } return wallops.boot(env); };
    export default { ...tieline, name: "mine", exercise: undefined, nodeTypes: { ...tieline.nodeTypes, wallops: { ...wallops, boot } } };`;
  writeFileSync(join(dirname(scenario), "mine.mjs"), source);
  return scenario;
}

/** COLAN has a longer campaign below. */
const OTHER_NETWORKS = NETWORKS.map(({ name }) => name).filter((name) => name !== "colan");

test.each([...OTHER_NETWORKS, "colan-improved", "spn1-failures", "tieline-rje"])(
  "a short campaign on %s finds nothing unknown",
  async (name) => {
    expect(await campaign(name, "--seeds", "20")).toMatchObject({ runs: 20, ok: true });
  },
);

test("an AESL station that is only busy with uploads is not taken for one that did not recover", async () => {
  expect(await campaign("aesl", "--seed", "301151", "--seeds", "1")).toMatchObject({ runs: 1, ok: true });
});

test("an AESL segment that is made after its job has failed is no leak", async () => {
  expect(await campaign("aesl", "--seed", "788", "--seeds", "1")).toMatchObject({ runs: 1, ok: true });
});

test("a duplicate that a batch caused on COLAN is known, though the batch has ended and a retry has collided", async () => {
  expect(await campaign("colan", "--seed", "1033", "--seeds", "1")).toMatchObject({ runs: 1, ok: true });
});

test("each finding's scenario shows its violation, whatever the number of workers", async () => {
  const [out, junit] = [tempFolder(), join(tempFolder(), "junit.xml")];
  const report = await multidropJson(
    "chaos",
    "colan",
    "--seeds",
    "40",
    "--workers",
    "1",
    "--out",
    out,
    "--junit",
    junit,
  );
  expect(report).toMatchObject({ runs: 40, ok: true });
  expect(report.findings).toContainEqual(expect.objectContaining({ check: "delivered-once", known: true }));
  for (const { check, weakness, scenario, record, report: html } of report.findings) {
    const summary = await multidropJson("run", scenario);
    expect(summary.violations).toContainEqual(expect.objectContaining({ check, weakness }));
    expect(readJson(record, "summary.json").digest).toBe(summary.digest);
    expect(readFileSync(html, "utf8")).toContain(summary.digest);
    expect(readFileSync(junit, "utf8")).toContain(`Report: file://${html}`);
  }
  expect(readJson(out, "campaign.json")).toEqual(report);
  expect(readFileSync(junit, "utf8")).toMatch(/failures="0".*name="delivered-once">\s*<system-out>known \(lost-ack\)/s);
  expect(await colanOnThreeThreads()).toEqual(substance(report));
  expect(await multidrop("chaos", "colan", "--out", out)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("already holds"),
  });
});

test.each([
  ["crash", 'throw new Error("<bad> & worse");', "&#60;bad&#62; &#38; worse"],
  ["crash", "process.exit(7);", "exited with code: 7"],
  ["hang", "for (;;);", "stopped making progress"],
])("a %s in a user's network fails the campaign: %s", async (check, code, evidence) => {
  const junit = join(tempFolder(), "junit.xml");
  const flags = ["--seeds", "15", "--hang-after", "500ms", "--out", tempFolder(), "--junit", junit, "--json"];
  const { status, stdout } = await multidrop("chaos", userScenario(code), ...flags);
  const { findings } = JSON.parse(stdout);
  expect(status).toBe(1);
  expect(findings).toMatchObject([{ check, known: false }]);
  expect(existsSync(findings[0].scenario)).toBe(true);
  expect(readFileSync(junit, "utf8")).toContain(evidence);
});

test("a time budget ends a campaign, but not before its first run", async () => {
  const { runs } = await campaign("tieline", "--seeds", "1000000", "--budget", "1ms");
  expect(runs).toBeGreaterThan(0);
  expect(runs).toBeLessThan(1_000_000);
});

test("Ctrl-C keeps what has been found", async () => {
  const scenario = userScenario('console.log("restarted"); throw new Error("no");');
  const running = startMultidrop([
    "chaos",
    scenario,
    "--seeds",
    "1000000",
    "--workers",
    "1",
    "--out",
    tempFolder(),
    "--json",
  ]);
  await until(() => running.stderr.split("restarted").length > 3);
  const { status, stdout } = await running.stop("SIGINT");
  const [finding] = JSON.parse(stdout).findings;
  expect(status).toBe(1);
  expect(await multidrop("run", finding.scenario)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("crashed"),
  });
});

test("seeds go through a work queue, and killing a worker loses none", async () => {
  const { url } = await startBroker(["--jetstream", "--store_dir", tempFolder()]);
  const startWorker = () => startMultidrop(["worker", "--nats", url, "--workers", "1"]);
  const first = startWorker();
  const running = startMultidrop([
    "chaos",
    "colan",
    "--seeds",
    "40",
    "--nats",
    url,
    "--workers",
    "0",
    "--out",
    tempFolder(),
    "--json",
  ]);
  await until(() => first.stderr.includes("joined a campaign"));
  await first.stop("SIGKILL");
  const second = startWorker();
  const { status, stdout } = await running.ended;
  expect(status).toBe(0);
  expect(substance(JSON.parse(stdout))).toEqual(await colanOnThreeThreads());
  expect((await second.stop()).status).toBe(0);
});

test("a worker runs a user's code only if told to, and a campaign can serve its own queue", async () => {
  const { url } = await startBroker(["--jetstream", "--store_dir", tempFolder()]);
  const scenario = userScenario("");
  const wary = startMultidrop(["worker", "--nats", url, "--workers", "1"]);
  const running = startMultidrop(["chaos", scenario, "--seeds", "4", "--nats", url, "--workers", "0", "--json"]);
  await until(() => running.stderr.includes("name that file with --module"));
  await wary.stop();
  const willing = startMultidrop(["worker", "--nats", url, "--module", join(dirname(scenario), "mine.mjs")]);
  expect(JSON.parse((await running.ended).stdout).runs).toBe(4);
  await willing.stop();
  expect((await campaign(scenario, "--seeds", "4", "--nats", url)).runs).toBe(4);
});

test.each([
  [["chaos", "colan", "--seeds", "0"], "--seeds"],
  [["chaos", "colan", "--workers", "0"], "--workers"],
  [["chaos", "colan", "--budget", "5"], "needs a unit"],
  [["worker"], "--nats"],
])("%j is bad usage", async (args, reason) => {
  expect(await multidrop(...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(reason) });
});

test("a broker without JetStream is named as the cause", async () => {
  const { url } = await startBroker();
  for (const command of [["chaos", "colan"], ["worker"]]) {
    expect(await multidrop(...command, "--nats", url)).toMatchObject({
      status: 3,
      stderr: expect.stringContaining("has no JetStream"),
    });
  }
});
