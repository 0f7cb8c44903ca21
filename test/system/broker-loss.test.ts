/** A broker that comes back with less than it confirmed, as after a power cut or the loss of its volume. */
import { cpSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { startProcesses } from "../support/labs.ts";
import { tempFolder } from "../support/processes.ts";

test.each(["its newest messages", "its whole store"])("the run goes on after the broker loses %s", async (loss) => {
  const lab = await startProcesses();
  const write = (word) => lab.do("notebook", "ann", "write", { word });
  const restartWire = async (wire) => {
    await wire.stop("SIGKILL");
    const next = lab.startWire();
    await lab.untilWell("notebook");
    return next;
  };
  await lab.untilWell("notebook");
  await write("one");
  const older = tempFolder();
  lab.broker.process.kill("SIGSTOP");
  if (loss === "its newest messages") cpSync(lab.store, older, { recursive: true });
  lab.broker.process.kill("SIGCONT");
  // The wire service that mends the store is not the one that wrote its beginning.
  const second = await restartWire(lab.wire);
  await write("two");
  const third = await restartWire(second);
  await write("three");

  lab.broker.process.kill("SIGKILL");
  await lab.broker.stop();
  rmSync(lab.store, { recursive: true });
  cpSync(older, lab.store, { recursive: true });
  await lab.restartBroker();
  await lab.untilWell("notebook");
  expect(await write("four")).toMatchObject({ ok: true });
  expect(third.stderr).toContain("storing the run again");

  await restartWire(third);
  const all = ["one", "two", "three", "four"];
  expect((await lab.do("notebook", "ann", "read")).value).toEqual(all);
  const { journal } = await lab.saveAndReplay("notebook");
  expect(journal.flatMap(({ action }) => action?.args.word ?? [])).toEqual(all);
});

test("a pause and a speed outlast a restart, unless the command line gives a new speed", async () => {
  const lab = await startProcesses();
  await lab.untilWell("notebook");
  await lab.lab.request("notebook", { type: "speed", speed: 3 });
  const { t } = await lab.lab.request("notebook", { type: "pause" });
  await lab.wire.stop("SIGKILL");
  const second = lab.startWire();
  expect(await lab.untilStatus("notebook", ({ epoch }) => epoch === 1)).toMatchObject({ state: "paused", speed: 3, t });
  await lab.lab.request("notebook", { type: "resume" });
  await second.stop("SIGKILL");
  lab.startWire("--speed", "2");
  expect(await lab.untilWell("notebook")).toMatchObject({ epoch: 2, speed: 2 });
});
