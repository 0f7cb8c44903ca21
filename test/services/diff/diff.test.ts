import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { compareRecords } from "../../../services/diff/compare.ts";
import { changesBetween } from "../../../services/diff/documents.ts";
import { comparisonLines } from "../../../services/diff/text.ts";
import { loadScenario } from "../../../services/loader/scenarios.ts";
import { runToEnd } from "../../../shared/record/run-to-end.ts";
import { tempFolder } from "../../support/processes.ts";

async function record(given, ...sets) {
  const out = tempFolder();
  await runToEnd(await loadScenario(given, ["duration=6s", ...sets]), { out });
  return out;
}

const compare = (a, b, modules) => compareRecords([a, b], { context: 2, modules });

test("a changed register shows in the scenario, and in the decoded reply that first carries it", async () => {
  const [a, b] = [await record("modbus"), await record("modbus", "nodes.meter.input.0=231")];
  const comparison = await compare(a, b);
  const { same, scenario, firstDifference: first } = comparison;
  expect([same, scenario]).toEqual([false, [{ path: "nodes.meter.input.0", a: 230, b: 231 }]]);
  const [linesA, linesB] = [a, b].map((folder) => readFileSync(join(folder, "trace.jsonl"), "utf8").split("\n"));
  const line = linesA.findIndex((text, index) => text !== linesB[index]) + 1;
  expect([...first.before, ...first.b].map((shown) => shown.line - line)).toEqual([-1, 0, 1, 2]);
  expect(first.b.map(({ event }) => JSON.stringify(event))).toEqual(linesB.slice(line - 1, line + 2));
  const text = comparisonLines(comparison).join("\n");
  expect(text).toMatch(/^ {2}A .* meter .*230.*\(bus\)$/m);
  expect(text).toMatch(/^ {2}B .* meter .*231.*\(bus\)$/m);
  expect(text).toMatch(/^ {2}decoded\..*230.*231/m);
});

test("the traces decide, whatever the scenarios are called", async () => {
  const comparison = await compare(await record("modbus"), await record("modbus", "name=other"));
  expect(comparison).toMatchObject({ same: true, firstDifference: null, scenario: [{ path: "name" }] });
});

test("metrics stand side by side, with their change", async () => {
  const comparison = await compare(
    await record("modbus"),
    await record("modbus", "script[6]={ at: 0s, fault: drop, from: meter }"),
  );
  expect(comparison.metrics.droppedFrames).toEqual({ a: 0, b: 1 });
  expect(comparisonLines(comparison).join("\n")).toMatch(/droppedFrames +0 +1 +\+1$/m);
});

test("a record that was cut off differs where it ends, and one without a trace is refused", async () => {
  const [whole, cut] = [await record("modbus"), tempFolder()];
  cpSync(whole, cut, { recursive: true });
  rmSync(join(cut, "summary.json"));
  const trace = join(cut, "trace.jsonl");
  writeFileSync(trace, `${readFileSync(trace, "utf8").split("\n").slice(0, 5).join("\n")}\n{"t":`);
  const comparison = await compare(whole, cut);
  expect(comparison).toMatchObject({
    same: false,
    b: { cutOff: true },
    firstDifference: { line: 6, before: [{ line: 4 }, { line: 5 }], b: [] },
  });
  expect(comparisonLines(comparison).join("\n")).toMatch(/B +6 +\(the end\)/);
  rmSync(trace);
  await expect(compare(cut, cut)).rejects.toThrow("has no trace.jsonl");
});

test("a record of the first release opens, and a record's module is loaded only when named", async () => {
  expect(await compare("test/fixtures/record-1", "test/fixtures/record-1")).toMatchObject({ same: true, scenario: [] });
  const folder = await record("test/support/notebook.yaml", "duration=10ms");
  const unchecked = `${folder}: Nothing was checked.`;
  const unloaded = expect.stringContaining("--module");
  expect((await compare(folder, folder)).warnings).toEqual([unchecked, unloaded, unchecked, unloaded]);
  expect((await compare(folder, folder, ["test/support/notebook.mjs"])).warnings).toEqual([unchecked, unchecked]);
});

test("an added entry does not shift the rest, and the nodes' order counts", () => {
  expect(changesBetween({ script: [1, 2, 3] }, { script: [1, 9, 2, 3] })).toEqual([{ path: "script[1]", b: 9 }]);
  expect(changesBetween({ nodes: { x: 1, y: 2 } }, { nodes: { y: 2, x: 1 } })).toMatchObject([
    { a: ["x", "y"], b: ["y", "x"] },
  ]);
});
