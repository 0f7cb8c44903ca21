import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startProcesses } from "../../support/labs.ts";
import { startBroker, startProgram, tempFolder, until } from "../../support/processes.ts";

const DISK_BYTES = 4 * 2 ** 20;

/** It is mounted in a namespace of its own, and reached through the process that holds that. */
async function smallDisk() {
  const folder = tempFolder();
  const script = `mount -t tmpfs -o size=${DISK_BYTES} none "$0" && echo mounted && exec cat`;
  const flags = ["--mount", ...(process.getuid() === 0 ? [] : ["--map-root-user"])];
  const holder = startProgram("unshare", [...flags, "sh", "-c", script, folder]);
  await until(() => holder.stdout.includes("mounted"));
  return `/proc/${holder.child.pid}/root${folder}`;
}

test("a full disk under the broker ends the wire service with that cause, and the run goes on once there is room", async () => {
  const disk = await smallDisk();
  const brokerFlags = ["--jetstream", "--store_dir", disk];
  const lab = await startProcesses({ jetStream: false, brokerFlags });
  await lab.untilWell("notebook");
  await lab.do("notebook", "ann", "write", { word: "kept" });
  expect(() => writeFileSync(join(disk, "filler"), Buffer.alloc(DISK_BYTES))).toThrow("ENOSPC");

  // Some servers hang and some refuse at once. Either way, the wire service is heard to the last.
  await until(async () => {
    const [{ waitingFor, abandoned }] = await lab.lab.statuses();
    return /the broker's disk/.test(abandoned ?? waitingFor[0]);
  });
  expect(await lab.wire.ended).toMatchObject({ status: 3, stderr: expect.stringMatching(/broker's disk is full/) });

  rmSync(join(disk, "filler"));
  lab.broker.process.kill("SIGKILL");
  await lab.broker.stop();
  await startBroker([...brokerFlags, "--port", new URL(lab.url).port]);
  lab.startWire();
  await lab.untilWell("notebook");
  expect((await lab.do("notebook", "ann", "read")).value).toEqual(["kept"]);
  await lab.saveAndReplay("notebook");
});
