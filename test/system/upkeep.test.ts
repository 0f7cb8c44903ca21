/** The steps of docs/upkeep.md: a backup, its restoring, and an upgrade from the last release. */
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { MULTIDROP_BIN, PACKAGE_ROOT } from "../../shared/process/package-root.ts";
import { drivingBroker, NOTEBOOK, startProcesses } from "../support/labs.ts";
import { readJsonLines, startBroker, startProgram, tempFile, tempFolder } from "../support/processes.ts";

const LAST_RELEASE = "6bc694e";

const write = (lab, word) => lab.do("notebook", "ann", "write", { word });
const read = async (lab) => (await lab.do("notebook", "ann", "read")).value;

test("a backup costs the lab nothing, and restoring it gives the lab as it was then", async () => {
  const lab = await startProcesses();
  const backup = join(tempFolder(), "backup.tar");
  await lab.untilWell("notebook");
  await write(lab, "before");

  await lab.broker.stop();
  execFileSync("tar", ["-C", lab.store, "-cf", backup, "."]);
  const broker = await lab.restartBroker();
  expect(await lab.untilWell("notebook")).toMatchObject({ epoch: 0 });
  await write(lab, "after");

  await lab.wire.stop();
  await broker.stop();
  rmSync(lab.store, { recursive: true });
  mkdirSync(lab.store);
  execFileSync("tar", ["-C", lab.store, "-xof", backup]);
  await lab.restartBroker();
  lab.startWire();
  expect(await lab.untilWell("notebook")).toMatchObject({ epoch: 1 });
  expect(await read(lab)).toEqual(["before"]);
  await lab.saveAndReplay("notebook");
});

/** A shallow clone lacks it: `git fetch --unshallow`. */
const hasLastRelease = spawnSync("git", ["cat-file", "-e", LAST_RELEASE], { cwd: PACKAGE_ROOT }).status === 0;

/** Its command line, bundled with today's packages. */
function buildRelease(commit) {
  const folder = tempFolder();
  execFileSync("git", ["archive", "--output", join(folder, "source.tar"), commit], { cwd: PACKAGE_ROOT });
  execFileSync("tar", ["-xf", "source.tar"], { cwd: folder });
  symlinkSync(join(PACKAGE_ROOT, "node_modules"), join(folder, "node_modules"));
  execFileSync(process.execPath, ["scripts/build-cli.mjs"], { cwd: folder });
  return join(folder, "bin/multidrop.js");
}

const SENDER = `
import serial, time
port = serial.Serial("/dev/ttyUSB0", 19200, parity="E")
print("started", flush=True)
while True:
    port.write(b"hi")
    time.sleep(0.2)
`;

const WITH_PROGRAM = {
  network: "rs485",
  options: { protocol: "raw" },
  nodes: {
    plc: { type: "uart", exec: { command: ["/usr/bin/python3", "-c", SENDER], device: "/dev/ttyUSB0" } },
    other: { type: "uart" },
  },
};

test.runIf(hasLastRelease)(
  "a running lab of the last release is upgraded, with its disks, its faults and its program",
  async () => {
    const old = buildRelease(LAST_RELEASE);
    const { url } = await startBroker(["--jetstream", "--store_dir", tempFolder()]);
    const start = (bin, ...args) => startProgram(process.execPath, [bin, ...args, "--nats", url]);
    const withProgram = tempFile("program.json", WITH_PROGRAM);
    const startLab = (bin) => ({
      wires: [NOTEBOOK, withProgram].map((scenario) => start(bin, "wire", scenario)),
      nodes: [
        ...["ann", "bob"].map((node) => start(bin, "node", NOTEBOOK, node)),
        ...["plc", "other"].map((node) => start(bin, "node", withProgram, node)),
      ],
    });
    const lab = await drivingBroker(url);
    const states = async () => JSON.parse((await lab.cli("runs", "list", "--json")).stdout).runs;

    const { wires, nodes } = startLab(old);
    await lab.untilWell("notebook");
    await write(lab, "old");
    expect(await start(old, "fault", "drift", "notebook/bob", "ppm=100").ended).toMatchObject({ status: 0 });
    await lab.untilStatus("rs485", ({ frames }) => frames > 2);
    expect(await states()).toMatchObject([{ state: "live" }, { state: "live" }]);
    expect(await start(MULTIDROP_BIN, "node", withProgram, "plc").ended).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("the wire service is 0.2.0"),
    });
    for (const processes of [wires, nodes]) await Promise.all(processes.map((each) => each.stop()));

    startLab(MULTIDROP_BIN);
    expect(await lab.untilWell("notebook")).toMatchObject({ epoch: 1, faults: [{ fault: { fault: "drift" } }] });
    await write(lab, "new");
    expect(await read(lab)).toEqual(["old", "new"]);
    const status = await lab.untilStatus("rs485", ({ epoch, frames }) => epoch === 1 && frames > 2);
    expect(status.violations.unknown).toBe(0);
    expect(await states()).toMatchObject([
      { network: "notebook", run: 1, state: "live" },
      { network: "rs485", run: 1, state: "live" },
    ]);
    await lab.saveAndReplay("notebook");
    const trace = readJsonLines((await lab.saveAndReplay("rs485")).out, "trace.jsonl");
    expect(trace.filter(({ text }) => text === "started\n")).toHaveLength(2);
  },
);
