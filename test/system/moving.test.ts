/** Records and findings run wherever their project is. */
import {
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { expect, test } from "vitest";
import { startUp } from "../support/labs.ts";
import { multidrop, multidropJson, readJson, startMultidrop, tempFolder, tempTree } from "../support/processes.ts";

const SCENARIO = `network: rs485
module: ../lib/faults.mjs
duration: 1s
nodes:
  plc: { type: uart, exec: { command: [sh, poll.sh], never: WRONG } }
`;

const MODULE = `export const faults = [{ name: "idle", summary: "Does nothing", target: "network", span: "instant", start() {} }];`;

/** A Git repository whose scenario is in a folder of its own, and whose program always fails. */
function project() {
  const files = {
    ".git/HEAD": "",
    "bus/scenario.yaml": SCENARIO,
    "bus/poll.sh": "echo WRONG",
    "lib/faults.mjs": MODULE,
  };
  return join(
    tempTree(Object.fromEntries(Object.entries(files).map(([path, text]) => [`project/${path}`, text]))),
    "project",
  );
}

function moved(from, to) {
  mkdirSync(dirname(to), { recursive: true });
  renameSync(from, to);
  return to;
}

const elsewhere = (root) => moved(root, join(tempFolder(), "much", "deeper", "a clone"));
const from = (cwd, ...args) => startMultidrop(args, { cwd }).ended;
const campaign = (root, out) =>
  multidrop("chaos", join(root, "bus/scenario.yaml"), "--seeds", "1", "--workers", "1", "--out", out);
const FOUND = { status: 1, stdout: expect.stringContaining('printed "WRONG"') };

async function expectReplay(record, root) {
  const flags = ["--exec", "--module", join(root, "lib/faults.mjs")];
  expect(await multidropJson("replay", record, ...flags)).toMatchObject({ match: true, violationCount: 1 });
}

test("a project is moved with its findings, and every command of a finding works there", async () => {
  const before = project();
  await campaign(before, join(before, "findings"));
  const root = elsewhere(before);
  const out = join(root, "findings");
  const [{ inFolder, scenario }] = readJson(out, "campaign.json").findings;
  expect(scenario).toBe(join(before, "findings", inFolder.scenario));
  const files = readdirSync(out, { recursive: true }).filter((file) => statSync(join(out, file)).isFile());
  expect(files.filter((file) => readFileSync(join(out, file), "utf8").includes(before))).toEqual(["campaign.json"]);
  expect(await from(out, ...inFolder.reproduce.split(" ").slice(1))).toMatchObject(FOUND);
  expect(await from(out, ...inFolder.show.split(" ").slice(1))).toMatchObject({ ...FOUND, status: 0 });
  await expectReplay(join(out, inFolder.record), root);
});

test("findings alone are moved into the project and within it, and say what to do when they are outside", async () => {
  const [before, first] = [project(), tempFolder()];
  await campaign(before, join(first, "found"));
  const root = elsewhere(before);
  const finding = (out) => join(out, "program-output.yaml");
  let out = join(first, "found");
  expect(await multidrop("run", finding(out))).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("made from bus/scenario.yaml, which is neither in a folder above it"),
  });
  const record = join(out, "program-output");
  expect(await multidrop("replay", record, "--exec", "--module", join(root, "lib/faults.mjs"))).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/there is no poll.sh in .*--cwd FOLDER.*Move it into that project/),
  });
  expect(await from(root, "run", finding(out))).toMatchObject(FOUND);
  for (const place of ["bus/found", "test/regressions/bus"]) {
    out = moved(out, join(root, place));
    expect(await multidrop("run", finding(out))).toMatchObject(FOUND);
    await expectReplay(join(out, "program-output"), root);
  }
});

test("a copy of a project runs its own program, and not that of the original", async () => {
  const root = project();
  await multidrop("run", join(root, "bus/scenario.yaml"), "--out", join(root, "bus/record"));
  cpSync(join(root, "bus"), join(root, "copy"), { recursive: true });
  rmSync(join(root, "bus/poll.sh"));
  await expectReplay(join(root, "copy/record"), root);
});

test("a record that is written through a symbolic link opens by either name, also once the project has moved", async () => {
  const [before, store] = [project(), join(tempFolder(), "big", "disk")];
  mkdirSync(store, { recursive: true });
  symlinkSync(store, join(before, "records"));
  const link = join(tempFolder(), "link");
  symlinkSync(join(before, "."), link);
  await multidrop("run", join(link, "bus/scenario.yaml"), "--out", join(link, "records/one"));
  rmSync(link);
  for (const record of [join(store, "one"), join(before, "records/one")]) await expectReplay(record, before);
  const root = elsewhere(before);
  await expectReplay(join(root, "records/one"), root);
});

test("the records of `up`, `save`, the page and a distributed run move with their project", async () => {
  const before = project();
  const [scenario, module] = [join(before, "bus/scenario.yaml"), join(before, "lib/faults.mjs")];
  const records = ["distributed", "saved", "up"].map((name) => join(before, "records", name));
  await multidrop("run", scenario, "--distributed", "--out", records[0]);
  const lab = await startUp(scenario, "--set", "duration=1h", "--out", records[2]);
  await multidropJson("step", "--for", "1s", "--url", lab.url);
  await multidropJson("save", "--url", lab.url, "--module", module, "--out", records[1]);
  const download = await fetch(new URL("api/networks/rs485/download/record", lab.url));
  records.push(join(before, "records", "rs485 (1).tar.gz"));
  writeFileSync(records[3], Buffer.from(await download.arrayBuffer()));
  await lab.up.stop();
  const root = elsewhere(before);
  for (const record of records) await expectReplay(join(root, "records", basename(record)), root);
});
