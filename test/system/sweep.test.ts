/** `--set`, `sweep` and `diff` from the command line, with the table in pandas and the plots in Chromium. */
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { MULTIDROP_BIN } from "../../shared/process/package-root.ts";
import { press, showTab, useBrowser } from "../support/browser.ts";
import {
  multidrop,
  multidropJson,
  readJson,
  startMultidrop,
  startProgram,
  tempFolder,
  tempTree,
  until,
} from "../support/processes.ts";

const MARKUP = `=1+1, "Größe" $(false) </script><img src=x>'`;
const COMMAND = `${process.execPath} ${MULTIDROP_BIN}`;

const open = useBrowser();

async function table(out) {
  const script =
    "import pandas, sys; print(pandas.read_csv(sys.argv[1]).to_json(orient='records', double_precision=15))";
  const { stdout, stderr } = await startProgram("/usr/bin/python3", ["-c", script, join(out, "results.csv")]).ended;
  return JSON.parse(stdout || JSON.stringify(stderr));
}

const example = (name, ...args) => startProgram(`examples/sweeps/${name}`, args, { env: { MULTIDROP: COMMAND } }).ended;

test("a sweep's rows run again, and its text stays text in pandas and in the plots", async () => {
  const out = tempFolder();
  const sets = [
    "media.bus.bitErrorRate=1e-4..1e-2:x10",
    "media.bus.format=8E1",
    `name=plain,${JSON.stringify(MARKUP)}`,
  ];
  const args = [
    "sweep",
    "modbus",
    ...sets.flatMap((set) => ["--set", set]),
    "--seeds",
    "2",
    "--for",
    "3s",
    "--out",
    out,
  ];
  expect(JSON.parse((await multidrop(...args, "--json")).stdout)).toMatchObject({ planned: 12, runs: 12 });
  const rows = await table(out);
  const last = rows.at(-1);
  expect(rows.map((row) => row["media.bus.bitErrorRate"])).toEqual(
    [1e-4, 1e-3, 1e-2].flatMap((rate) => Array(4).fill(rate)),
  );
  expect(last).toMatchObject({ "media.bus.format": "'8E1", name: `'${MARKUP}`, seed: 2, ok: expect.any(Boolean) });
  const record = tempFolder();
  await startProgram("sh", ["-c", `${last.command.replace("multidrop", COMMAND)} --out ${record}`]).ended;
  expect(readJson(record, "summary.json")).toMatchObject({
    digest: last.digest,
    metrics: { damagedFrames: last.damagedFrames },
  });
  expect(await multidrop(...args)).toMatchObject({ status: 2, stderr: expect.stringContaining("already there") });

  const page = await open(pathToFileURL(join(out, "report.html")).href);
  await page.getByLabel("Metric").selectOption("damagedFrames");
  await page.reload();
  const plot = page.getByRole("img", { name: "damagedFrames against media.bus.bitErrorRate" });
  await plot.getByText(`name = ${MARKUP}`).waitFor();
  const [one, other] = rows.slice(-2).map(({ damagedFrames }) => damagedFrames);
  expect(await plot.locator(".point title").last().textContent()).toBe(
    `0.01: mean ${(one + other) / 2}, ${Math.min(one, other)} to ${Math.max(one, other)}, n = 2`,
  );
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Save as SVG")]);
  expect(readFileSync(await download.path(), "utf8")).toContain("&lt;/script&gt;&lt;img src=x&gt;");
  await showTab(page, "Runs");
  await page.getByText(last.command, { exact: true }).waitFor();
  expect(await page.locator("img").count()).toBe(0);
});

test("Ctrl-C keeps the runs that are done", async () => {
  const out = tempFolder();
  const sweep = startMultidrop(["sweep", "modbus", "--set", "duration=6s,100d", "--out", out]);
  await until(() => readFileSync(join(out, "results.csv"), "utf8").includes("\n6s,1,true"));
  expect(await sweep.stop("SIGINT")).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("Stopped after 1 of 2"),
  });
  expect(existsSync(join(out, "report.html"))).toBe(true);
});

test("a run that crashes, hangs or ends its thread costs only its own row", async () => {
  const folder = tempTree({
    "a.yaml": "network: odd\nmodule: odd.mjs\nduration: 1s\nnodes: { n: { type: n } }",
    "odd.mjs": `import { defineNetwork, defineNode, fields, z } from "multidrop";
      const acts = [() => { for (;;); }, () => { throw new Error("oops"); }, () => process.exit(7), () => {}];
      const n = defineNode({ summary: "n", settings: z.object({ act: fields.integer(0, 3) }), commands: {}, machines: [],
        boot: (env) => (acts[env.settings.act](), { commands: {} }) });
      export default defineNetwork({ name: "odd", nodeTypes: { n }, standardNodes: () => ({}), media: () => ({}) });`,
  });
  const args = ["--set", "nodes.n.act=0..3", "--hang-after", "5s", "--out", folder];
  expect(await multidrop("sweep", join(folder, "a.yaml"), ...args)).toMatchObject({ status: 1 });
  expect((await table(folder)).map(({ error }) => error)).toEqual([
    expect.stringMatching(/^hang/),
    expect.stringContaining("oops"),
    expect.stringContaining("thread died"),
    null,
  ]);
});

test("a real program is swept", async () => {
  const folder = tempTree({
    "a.yaml":
      "network: rs485\nduration: 2s\nnodes: { p: { type: uart, exec: { command: [sleep, 1] } }, m: { type: modbus-slave, address: 1 } }",
  });
  await multidrop("sweep", join(folder, "a.yaml"), "--set", "nodes.p.exec.command[1]=1,nonsense", "--out", folder);
  expect(await table(folder)).toMatchObject([
    { ok: true },
    { ok: false, error: expect.stringMatching(/^program-exit/) },
  ]);
});

test("the example's damaged blocks agree with theory, which its plot shows", async () => {
  const out = tempFolder();
  expect(await example("tieline-noise", "--for", "2min", "--seeds", "1", "--out", out)).toMatchObject({ status: 0 });
  const rows = await table(out);
  expect(rows).toHaveLength(6);
  for (const { blocksSent, blocksDamaged, "media.line.bitErrorRate": rate } of rows) {
    const share = 1 - (1 - rate) ** 2832;
    expect(Math.abs(blocksDamaged - share * blocksSent)).toBeLessThan(
      1 + 3 * Math.sqrt(blocksSent * share * (1 - share)),
    );
  }
  const page = await open(pathToFileURL(join(out, "report.html")).href);
  await page.getByRole("img", { name: "damagedBlockShare against" }).locator(".reference").waitFor();
  await page.getByRole("cell", { name: "0.02792" }).waitFor();
});

test("the example of COLAN under load shows the 1988 design starving its nodes", async () => {
  const out = tempFolder();
  expect(await example("colan-load", "--for", "6s", "--seeds", "1", "--out", out)).toMatchObject({ status: 0 });
  const [old, improved] = (await table(out)).filter((row) => row["script[*].every"] === "250ms");
  expect(old.fairness).toBeLessThan(improved.fairness / 2);
  expect(improved.p50DelayMs).toBeLessThan(improved.p99DelayMs);
  expect(improved.p99DelayMs).toBeLessThanOrEqual(improved.longestDelayMs);
});

test("--set reaches a distributed run's nodes and a campaign's threads, and diff's status follows the traces", async () => {
  const [plain, set, spread] = [tempFolder(), tempFolder(), tempFolder()];
  const run = ["run", "modbus", "--for", "1s"];
  const change = ["--set", "nodes.meter.input.0=231"];
  await Promise.all([
    multidropJson(...run, "--out", plain),
    multidropJson(...run, ...change, "--out", set),
    multidropJson(...run, ...change, "--distributed", "--out", spread),
  ]);
  expect(await multidropJson("diff", set, spread)).toMatchObject({ same: true });
  expect(await multidrop("diff", plain, set)).toMatchObject({ status: 1, stdout: expect.stringContaining("231") });
  const invalidWithout = join(tempTree({ "a.yaml": "network: nope" }), "a.yaml");
  expect(
    await multidropJson("chaos", invalidWithout, "--set", "network=rs485", "--seeds", "1", "--out", tempFolder()),
  ).toMatchObject({ runs: 1 });
});
