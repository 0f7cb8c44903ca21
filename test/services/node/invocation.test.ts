import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { loadRecordedScenario, loadScenario } from "../../../services/loader/scenarios.ts";
import { invocationOf } from "../../../services/node/linux/invocation.ts";
import { RecordReader } from "../../../shared/record/reader.ts";
import { RecordWriter } from "../../../shared/record/writer.ts";
import { wiringFingerprint, withoutFolders } from "../../../shared/scenario/scenario.ts";
import { tempFile, tempFolder } from "../../support/processes.ts";

async function loaded(exec) {
  const file = tempFile("s.json", {
    network: "rs485",
    nodes: { a: { type: "uart", exec: { command: ["./p"], ...exec } } },
  });
  return { folder: dirname(file), scenario: await loadScenario(file) };
}

const invoked = ({ nodes }) => invocationOf(nodes[0].exec, { HOME: "/home", NATS_URL: "withheld" });

test("{disk} is filled in wherever it may stand, and the program is found from the scenario's folder", async () => {
  const exec = { command: ["./p", "{device}", "--log={disk}/log"], cwd: "{disk}/work", env: { HOME: "{disk}" } };
  const { folder, scenario } = await loaded(exec);
  expect(invoked(scenario)).toEqual({
    words: ["./p", "/dev/ttyUSB0", "--log=/multidrop-disk/log"],
    env: {
      HOME: "/multidrop-disk",
      PWD: "/multidrop-disk/work",
      TMPDIR: "/multidrop-tmp",
      TZ: "UTC",
      PYTHONUNBUFFERED: "1",
      PYTHONDONTWRITEBYTECODE: "1",
    },
    cwd: "/multidrop-disk/work",
    programFolder: folder,
    usesDisk: true,
  });
  const record = tempFolder();
  new RecordWriter(record, scenario);
  expect(invoked(await loadRecordedScenario(new RecordReader(record)))).toEqual(invoked(scenario));
});

test("a program that runs in a real folder is found from there", async () => {
  const { folder, scenario } = await loaded({ cwd: "sub" });
  const sub = join(folder, "sub");
  expect(invoked(scenario)).toMatchObject({ cwd: sub, programFolder: sub, usesDisk: false });
});

test("on another host a program still runs on its disk, wherever the scenario's folder is", async () => {
  const [here, there, plain] = await Promise.all([{ cwd: "{disk}" }, { cwd: "{disk}" }, {}].map(loaded));
  expect(invoked(withoutFolders(here.scenario))).toMatchObject({
    cwd: "/multidrop-disk",
    programFolder: process.cwd(),
  });
  expect(wiringFingerprint(here.scenario)).toBe(wiringFingerprint(there.scenario));
  expect(wiringFingerprint(here.scenario)).not.toBe(wiringFingerprint(plain.scenario));
});

test.each([
  [{ cwd: "a/{disk}" }, "exec.cwd: must be {disk} or a folder within it"],
  [{ cwd: "{disk}s" }, "exec.cwd: must be {disk} or a folder within it"],
  [{ cwd: "{disk}/../a" }, "exec.cwd: must be {disk} or a folder within it"],
  [{ folder: "a" }, "exec.folder: is only for a program whose cwd is on {disk}"],
])("%j is refused", async (exec, message) => {
  await expect(loaded(exec)).rejects.toThrow(message);
});
