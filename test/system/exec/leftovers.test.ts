/** No process of a program's outlives its node or Multidrop, and nor does its temporary folder. */
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { hasEnded, startMultidrop, tempFile, tempFolder, until } from "../../support/processes.ts";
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
