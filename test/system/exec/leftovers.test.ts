/** No process of a program's outlives its node or Multidrop, and nor does its temporary folder. */
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { buildScenario, defineProtocol, runScenario, Simulation } from "../../../services/library/index.ts";
import { hasEnded, readJson, startMultidrop, tempFile, tempFolder, until } from "../../support/processes.ts";
import { PROGRAMS, PYTHON, program, startWithPrograms } from "./support.ts";

const NODES = { plc: program([PYTHON, join(PROGRAMS, "family.py")], { cwd: "{disk}" }) };
const [ALIVE, ENDED] = [false, true].map((state) => Array(3).fill(state));

const idsIn = (text) => [...text.matchAll(/process (\d+)\n/g)].map(([, id]) => id);
const foldersIn = (folder) => readdirSync(folder).filter((name) => name.startsWith("multidrop-program-"));

test.each(["SIGINT", "SIGKILL"])("when Multidrop ends by %s", async (signal) => {
  const temporary = tempFolder();
  const file = tempFile("s.json", { network: "rs485", duration: "99d", nodes: NODES });
  const run = startMultidrop(["run", file, "--show-output"], { env: { TMPDIR: temporary } });
  const state = () => [idsIn(run.stderr).map(hasEnded), foldersIn(temporary).length];
  await until(() => idsIn(run.stderr).length === ALIVE.length);
  expect(state()).toEqual([ALIVE, 1]);
  await run.stop(signal);
  await until(() => foldersIn(temporary).length === 0);
  expect(state()).toEqual([ENDED, 0]);
});

test("at a power cut, and at the end of a simulation", () => {
  const temporary = tempFolder();
  vi.stubEnv("TMPDIR", temporary);
  onTestFinished(() => void vi.unstubAllEnvs());
  const bench = startWithPrograms(NODES);
  const ids = () => bench.notes("terminal").flatMap(({ text }) => idsIn(text));
  const state = () => [ids().map(hasEnded), foldersIn(temporary).length];
  bench.advance("1s");
  expect(state()).toEqual([ALIVE, 1]);
  bench.fault("power-off", { node: "plc", for: "1s" });
  bench.advance("500ms");
  expect(state()).toEqual([ENDED, 0]);
  bench.advance("1500ms");
  expect(state()).toEqual([[...ENDED, ...ALIVE], 1]);
  bench.finish();
  expect(state()).toEqual([[...ENDED, ...ENDED], 0]);
});

/** Two families on a bus whose one check collects their ids, and then does `atOneSecond`. */
function families(atOneSecond, finish) {
  const ids = [];
  const start = ({ after }) => {
    after(1e9, atOneSecond);
    return { event: ({ text }) => void ids.push(...idsIn(text ?? "")), finish };
  };
  const framing = () => ({ silenceNs: 1, maxBytes: 8 });
  const protocol = defineProtocol({ name: "mine", framing, checks: [{ name: "ids", summary: "", start }] });
  const scenario = buildScenario({ duration: "2s", nodes: { ...NODES, twin: NODES.plc } }, protocol);
  return { scenario, state: () => ids.map(hasEnded) };
}

const fine = () => {};
const oops = () => {
  throw new Error("oops");
};

test.each([
  ["in the middle", oops, fine],
  ["at the end", fine, oops],
])("when runScenario throws %s", async (_, ...parts) => {
  const { scenario, state } = families(...parts);
  await expect(runScenario(scenario)).rejects.toThrow("oops");
  expect(state()).toEqual([...ENDED, ...ENDED]);
});

test("when a simulation is disposed, which also completes its record", () => {
  const { scenario, state } = families(fine);
  const out = tempFolder();
  {
    using bench = new Simulation(scenario, { out });
    bench.advance("500ms");
    expect(state()).toEqual([...ALIVE, ...ALIVE]);
  }
  expect(state()).toEqual([...ENDED, ...ENDED]);
  expect(readJson(out, "summary.json")).toMatchObject({ ended: true, durationNs: 5e8 });
});

test("when a simulation that has crashed is disposed, which adds no error of its own", () => {
  const { scenario, state } = families(oops, oops);
  expect(() => {
    using bench = new Simulation(scenario);
    bench.advance("2s");
  }).toThrow(/^check ids crashed at 0:00:01.000: oops$/);
  expect(state()).toEqual([...ENDED, ...ENDED]);
});
