import { cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { compareRecords } from "../../../services/diff/compare.ts";
import { changesBetween } from "../../../services/diff/documents.ts";
import { comparisonLines } from "../../../services/diff/text.ts";
import { loadScenario } from "../../../services/loader/scenarios.ts";
import { runToEnd } from "../../../shared/record/run-to-end.ts";
import { multidrop, tempFolder } from "../../support/processes.ts";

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
  expect(text).toContain("  A  0:00:00.123  bus  meter   slave 17, read input registers: reply 230 50\n");
  expect(text).toContain("  B  0:00:00.123  bus  meter   slave 17, read input registers: reply 231 50\n");
  expect(text).toMatch(/^ {2}values +230 50 +231 50$/m);
  expect(first.changes).toContainEqual({ path: "decoded.values", a: "230 50", b: "231 50" });
});

const delayed = (by) => record("modbus", `script[6]={ at: 1s, fault: delay, from: meter, by: ${by} }`);

test("the text has the rows that `show` prints, and times that can be read", async () => {
  const [a, b] = [await delayed("300us"), await delayed("2ms")];
  const squeezed = (text) => text.replace(/ +/g, " ");
  const rows = comparisonLines(await compare(a, b)).filter((line) => line.startsWith("  B  0:"));
  const { stdout } = await multidrop("show", b, "--notes");
  expect(rows).toHaveLength(3);
  expect(squeezed(stdout)).toContain(squeezed(rows.map((row) => row.slice(5)).join("\n")));

  const slower = await record("modbus", "media.bus.bitRate=9601");
  const text = squeezed(comparisonLines(await compare(await record("modbus"), slower)).join("\n"));
  expect(text).toContain("\n time 0:00:00.109270834 0:00:00.109269868 0.000966 ms earlier\n");
  expect(text).not.toMatch(/ \d{7,}/);
});

test("a replay's first difference reads the same way, unless the record's line is no event", async () => {
  const folder = await delayed("2ms");
  const edit = (name, from, to) =>
    writeFileSync(join(folder, name), readFileSync(join(folder, name), "utf8").replace(from, to));
  edit("trace.jsonl", '"delayed":2000000', '"delayed":2500000');
  const { status, stdout } = await multidrop("replay", folder);
  expect(status).toBe(1);
  expect(stdout).toContain(
    "replayed  0:00:01.125  bus  meter   slave 17, read input registers: reply 230 50  (delayed",
  );
  expect(stdout).toMatch(/^ {2}delay +2\.5 ms +2 ms$/m);
  edit("trace.jsonl", /^.*/, "rubbish");
  expect((await multidrop("replay", folder)).stdout).toMatch(
    /line 1 of the trace:\n {2}recorded {2}rubbish\n {2}replayed {2}\{"t":/,
  );
});

test("rounding noise is no change in a metric, and a small change is one", async () => {
  const folder = await record("modbus");
  const metrics = {
    noise: { a: 0.1 + 0.2, b: 0.3 },
    nanosecondMs: { a: 4.014, b: 4.014001 },
    small: { a: 1e-12, b: 2e-12 },
    count: { a: 1e12, b: 1e12 + 1 },
  };
  const rows = comparisonLines({ ...(await compare(folder, folder)), metrics }).slice(-4);
  expect(rows.map((row) => row.trim().split(/ +/)[3])).toEqual([undefined, undefined, "+1e-12", "+1"]);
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
  expect(comparisonLines(comparison).join("\n")).toMatch(/line 6:\n(.+\n)+ {2}B +\(the end\)/);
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
