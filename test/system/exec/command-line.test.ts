/** Real programs through the command line: records, brokers, campaigns, and what may start one. */
import { cpSync, existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { loadWrittenScenario } from "../../../services/loader/scenarios.ts";
import { startProcesses } from "../../support/labs.ts";
import {
  multidrop,
  multidropJson,
  startMultidrop,
  startProgram,
  tempFile,
  tempFolder,
} from "../../support/processes.ts";
import { simulate } from "../../support/simulate.ts";
import { program, python, runWithPrograms } from "./support.ts";

const METER = { type: "modbus-slave", address: 17, holding: { 0: 100, 1: 101 } };
const MBPOLL = program(["mbpoll", "-m", "rtu", "-a", "17", "-0", "-r", "0", "{device}"]);
const scenarioFile = (nodes, more) => tempFile("s.json", { network: "rs485", duration: "8s", nodes, ...more });

async function builtExample() {
  const folder = tempFolder();
  cpSync("examples/modbus", folder, { recursive: true });
  expect(await startProgram("make", ["-B", "-C", folder]).ended).toMatchObject({ status: 0 });
  return folder;
}

test("a run under faults has one digest in one process and over NATS, and replays with its program or without", async () => {
  const folder = await builtExample();
  const script = [
    { at: "1s", fault: "noise", bitErrorRate: 0.01, for: "2s" },
    { at: "3.5s", fault: "power-off", node: "plc", for: "1s" },
    { at: "6s", fault: "unplug", node: "plc", for: "100ms" },
  ];
  const file = scenarioFile(
    { plc: program(["./poller"], { cwd: folder }), meter: METER },
    { media: { bus: { bitRate: 9600 } }, script },
  );
  const out = tempFolder();
  const { digest, frames } = await multidropJson("run", file, "--distributed", "--out", out);
  expect(frames).toBeGreaterThan(6);
  expect(await multidropJson("run", file)).toMatchObject({ digest });
  expect(await multidropJson("replay", out, "--exec")).toMatchObject({ match: true, digest });
  cpSync(join(folder, "mended"), join(folder, "poller"));
  expect(await multidrop("replay", out, "--exec")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("DIFFERS"),
  });
  rmSync(join(folder, "poller"));
  expect(await multidropJson("replay", out)).toMatchObject({ match: true, digest });
});

test("chaos finds the example's stale reply and shrinks it, and the mended twin survives that finding", async () => {
  const folder = await builtExample();
  const args = ["chaos", join(folder, "scenario.yaml"), "--seeds", "60", "--out", join(folder, "found")];
  const { status, stdout } = await multidrop(...args);
  const { findings } = JSON.parse(readFileSync(join(folder, "found/campaign.json"), "utf8"));
  expect([status, findings]).toMatchObject([1, [{ check: "program-output", known: false }]]);
  expect(findings[0].entries).toBeLessThanOrEqual(2);
  expect(stdout).toMatch(/plc .* \(delayed\)\n.*meter .* reply 10\d\n.*plc +> register \d is 10\d: WRONG/);
  const finding = readFileSync(findings[0].scenario, "utf8");
  expect(finding).toContain("cwd: ..");
  expect(await multidrop("run", findings[0].scenario)).toMatchObject({ status: 1 });
  cpSync(join(folder, "mended"), join(folder, "poller"));
  expect(await multidrop("run", findings[0].scenario)).toMatchObject({ status: 0 });
});

test("only a scenario that the user names starts a program", async () => {
  const mark = join(tempFolder(), "ran");
  const nodes = { plc: program(["touch", mark]) };
  const [file, out] = [scenarioFile(nodes), tempFolder()];
  expect(await multidrop("run", file, "--out", out)).toMatchObject({
    stdout: expect.stringContaining("plc: the program sent nothing"),
  });
  rmSync(mark);
  for (const args of [
    ["check", file],
    ["describe", file],
    ["replay", out],
    ["export", out, "--out", `${mark}.html`],
  ]) {
    expect(await multidrop(...args)).toMatchObject({ status: 0 });
  }
  const fromBroker = await loadWrittenScenario({ network: "rs485", nodes });
  expect(() => simulate(fromBroker)).toThrow("only a scenario file that you name may start one");
  expect(existsSync(mark)).toBe(false);
});

test("a live lab on a broker runs a program, loses its process, and its saved record replays", async () => {
  const scenario = scenarioFile({ plc: MBPOLL, meter: METER }, { duration: undefined });
  const lab = await startProcesses({ scenario, nodes: ["plc", "meter"], wireFlags: ["--speed", "10"] });
  await lab.untilStatus("rs485", (status) => status.metrics.replies > 2);
  await lab.nodes.plc.stop();
  const { metrics } = await lab.untilStatus("rs485", ({ nodes }) => nodes[0].state === "absent");
  lab.startNode("plc");
  await lab.untilStatus("rs485", (status) => status.metrics.replies > metrics.replies + 2);
  const { journal } = await lab.saveAndReplay("rs485");
  expect(new Set(journal.map(({ type }) => type))).toEqual(new Set(["program", "lost", "returned"]));
});

test.each([[["run"]], [["run", "--distributed"]], [["chaos"]]])(
  "%j refuses a deadlocked program with status 2",
  async ([name, ...flags]) => {
    const file = scenarioFile({ plc: program(python("import threading; threading.Event().wait()")) });
    const { status, stderr } = await multidrop(name, file, ...flags);
    expect([status, stderr]).toEqual([
      2,
      expect.stringMatching(/^multidrop: node plc: \S+ is deadlocked: thread \d+ \(python3\) waits for a lock.*\n$/),
    ]);
  },
);

test("a missing compiler or program is named, and compose asks for packages", async () => {
  const env = { MULTIDROP_CACHE: tempFolder(), CC: "no-such-cc" };
  expect(await startMultidrop(["run", scenarioFile({ plc: MBPOLL })], { env }).ended).toMatchObject({
    status: 3,
    stderr: expect.stringContaining("needs a C compiler the first time, and no-such-cc did not run"),
  });
  expect(() => runWithPrograms({ nodes: { plc: program(["poller"]) } })).toThrow(
    "for one in the scenario's folder, write ./poller",
  );
  expect(await multidrop("compose", scenarioFile({ plc: MBPOLL }))).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("exec.packages"),
  });
});

describe("a program stands where tcp can", () => {
  const talk = (send, count) =>
    python(
      `import serial, time\nport = serial.Serial("/dev/ttyUSB0", 9600, timeout=5)\ntime.sleep(1)\nport.write(bytes.fromhex("${send}"))\nprint(port.read(${count}).hex())`,
    );

  test("on the tie-line", () => {
    const nodes = { host: { exec: { command: talk("16161616017061929bc283a7", 10) } }, wallops: {} };
    expect(runWithPrograms({ network: "tieline", nodes }).lines("host")).toEqual(["161616160170618683ea"]);
  });

  test("as COLAN's PC", () => {
    const command = talk(Buffer.from("[0201{}Hello\x1a]").toString("hex"), 20);
    const nodes = {
      mine: { type: "node", address: 1, exec: { command, port: "pc" } },
      bob: { type: "node", address: 2 },
    };
    const run = runWithPrograms({ network: "colan", nodes });
    expect(Buffer.from(run.lines("mine")[0], "hex").toString()).toMatch(/^\*TAKEN 02.*\*SENT 02/s);
    expect(run.snapshot("bob").view.mailbox).toMatchObject([{ text: "Hello" }]);
  });

  test("as a BITBUS host", () => {
    const nodes = { master: { exec: { command: talk("0940050005c100", 7) } }, board: { type: "slave", address: 5 } };
    const script = [{ at: "0s", node: "board", do: "drive", args: { port: "B", levels: 0xa5 } }];
    expect(runWithPrograms({ network: "dcm", nodes, script }).lines("master")).toEqual(["09c0050000c15a"]);
  });
});
