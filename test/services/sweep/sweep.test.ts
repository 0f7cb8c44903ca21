import { expect, test } from "vitest";
import { linearScale, logScale, suitsLog } from "../../../services/dashboard/page/sweep/scale.ts";
import { csvHeader, csvRow } from "../../../services/sweep/csv.ts";
import { commandOf, planSweep } from "../../../services/sweep/plan.ts";
import { firstMetric, seriesOf, spreadOf } from "../../../services/sweep/statistics.ts";
import run from "../../../services/sweep/thread.ts";
import { valuesOf } from "../../../services/sweep/values.ts";
import { caveatsOf, gradeOf } from "../../../services/sweep/verdict.ts";

const plan = (sets, more) => planSweep({ given: "modbus", sets, references: [], seeds: 1, ...more });

test.each([
  ["1, 2,5", ["1", "2", "5"]],
  ["0,2..4", ["0", "2", "3", "4"]],
  ["0..0.3:0.1", ["0", "0.1", "0.2", "0.3"]],
  ["-0.3..0:0.1", ["-0.3", "-0.2", "-0.1", "0"]],
  ["1e-7..1e-5:x10", ["1e-7", "0.000001", "0.00001"]],
  ["500ms..1.6s:500ms", ["500ms", "1s", "1500ms"]],
  ["1s..4s:x2", ["1s", "2s", "4s"]],
  [`[1, 2],{ a: "]", b: 2 },"1..3, 4",it's,o'clock`, ["[1, 2]", '{ a: "]", b: 2 }', '"1..3, 4"', "it's", "o'clock"]],
])("the values of %s", (list, values) => {
  expect(valuesOf("a", list)).toEqual(values);
});

test.each([
  [["duration=5..1"], "runs backwards"],
  [["duration=0..1:x2"], "never gets to its end"],
  [["duration=1..2:0"], "never gets to its end"],
  [["duration=1s..5s"], "needs a step"],
  [["duration=1s..5:1s"], "all numbers or all durations"],
  [["duration=1..1e9"], "more than 10000 values"],
  [["duration=1s,"], "a value is missing"],
  [["name=a,a"], "a is given twice"],
  [["name=a", "NAME=b"], "NAME is given twice"],
  [["seed=1,2"], "--seeds"],
  [["name=1..1000", "summary=1..1000"], "the limit is 100000"],
  [["media.bus.bitErrorRate=0,2"], "--set media.bus.bitErrorRate: 2 is out of range"],
])("%j is refused before any run", async (sets, reason) => {
  await expect(plan(sets)).rejects.toThrow(reason);
});

test("a reference must name a metric, and cover every combination", async () => {
  await expect(plan(["name=a,b"], { references: ["damagedFrames=1"] })).rejects.toThrow("each of the 2 combinations");
  await expect(plan([], { references: ["damagedFrame=1"] })).rejects.toThrow('did you mean "damagedFrames"');
});

test("every combination is run once before any is run twice, and each field says what its values are", async () => {
  const sets = ["media.bus.format=8E1,8N1", "media.bus.bitErrorRate=1e-5", "nodes.master.timeout=0.5s,1s"];
  const { jobs, axes } = await plan(sets, { seeds: 2, firstSeed: 7 });
  expect(jobs.map(({ seed, point }) => `${seed}/${point}`).join(" ")).toBe("7/0 7/1 7/2 7/3 8/0 8/1 8/2 8/3");
  expect(axes.map(({ values: [{ shown, position }] }) => [shown, position])).toEqual([
    ["8E1", undefined],
    [1e-5, 1e-5],
    ["0.5s", 5e8],
  ]);
  expect(commandOf(jobs[6])).toBe(
    "multidrop run modbus --set media.bus.format=8N1 --set media.bus.bitErrorRate=1e-5 --set nodes.master.timeout=0.5s --seed 8",
  );
});

test.each([
  [-5, "-5"],
  ["1988", "1988"],
  ["8E1", "'8E1"],
  ["007", "'007"],
  ["=1+1", "'=1+1"],
  ["@A1", "'@A1"],
  ["3/4", "'3/4"],
  ["NA", "'NA"],
  ['a,"b"\nc', '"a,""b""\nc"'],
  ["a;=1", '"a;=1"'],
])("the CSV writes %j as %s", (shown, cell) => {
  const columns = { axes: [{ name: "a", values: [{ shown }] }], metrics: { seed: "", empty: "" } };
  const row = { point: 0, seed: 1, ok: true, digest: "d", metrics: { seed: 0.5, empty: null }, command: "c" };
  expect(csvHeader(columns) + csvRow(columns, row)).toBe(
    `\ufeffa,seed,ok,digest,metrics.seed,empty,frames,violations,error,command\r\n${cell},1,true,d,0.5,,,,,c\r\n`,
  );
});

test("a point's spread leaves out the runs that measured nothing", () => {
  const axis = (name, ...values) => ({ name, values: values.map((given) => ({ given, shown: given })) });
  const rows = [2, 4, 9, null].map((m) => ({ point: 1, ok: m !== null, metrics: { m } }));
  const results = { axes: [axis("x", "1", "2"), axis("v", "old", "new")], rows, references: { m: [0, 1, 2, 3] } };
  const [old, improved] = seriesOf(results, "m", 0);
  expect(old.points.map(({ spread, reference }) => [spread, reference])).toEqual([
    [undefined, 0],
    [undefined, 2],
  ]);
  expect(improved.label).toBe("v = new");
  expect(improved.points[0]).toMatchObject({
    grades: { failed: 1, ok: 3 },
    spread: { count: 3, mean: 5, deviation: Math.sqrt(13), min: 2, max: 9 },
  });
});

test.each([[[]], [[0]], [[5]], [[-3, -1]], [[0, 1e-7, 0.3]], [[-2, 1e12]]])("both scales hold %j", (values) => {
  for (const scale of [linearScale(values), logScale(values)]) {
    expect(scale.ticks.length).toBeGreaterThan(1);
    expect([...values, ...scale.ticks].map(scale.at).filter((at) => !(at > -1e-9 && at < 1 + 1e-9))).toEqual([]);
  }
});

test("zero has a place and a tick of its own on a log scale", () => {
  const scale = logScale([0, 1, 30]);
  expect(scale.ticks).toEqual([0, 1, 10, 100]);
  expect(scale.ticks.map(scale.at)).toEqual([0, 0.1, 0.55, 1]);
  expect(logScale([1, 30]).ticks).toEqual([1, 10, 100]);
  expect([suitsLog([0, 1e-5, 1e-4, 1e-3]), suitsLog([0, 1, 2])]).toEqual([true, false]);
});

test("whole numbers have whole ticks", () => {
  expect([[0], [0, 1], [1, 3], [0, 0.5, 3]].map((values) => linearScale(values).ticks)).toEqual([
    [0, 1],
    [0, 1],
    [0, 1, 2, 3],
    [0, 0.5, 1, 1.5, 2, 2.5, 3],
  ]);
});

test("rounding noise is no spread, and the page opens on what the settings change", () => {
  expect(spreadOf([0.3, 0.1 + 0.2, 0.3])).toEqual({ count: 3, mean: 0.3, deviation: 0, min: 0.3, max: 0.3 });
  const opensOn = (columns) =>
    firstMetric({
      axes: [{ values: [1, 2] }],
      metrics: columns,
      references: {},
      rows: [0, 0, 1, 1].map((point, run) => ({
        point,
        metrics: Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, values[run]])),
      })),
    });
  const still = { fixed: [1, 1, 1, 1], noisyMs: [0.3, 0.3, 0.1 + 0.2, null] };
  const seeded = { ...still, seededMs: [1, 2, 2, 1] };
  const swept = { ...seeded, lost: [0, 0, 1, 2] };
  expect([still, seeded, swept, { ...swept, slowMs: [1, 1, 2, 2] }].map(opensOn)).toEqual([
    "fixed",
    "seededMs",
    "lost",
    "slowMs",
  ]);
});

const UNMET = "bounds.replies.min=1000";

test.each([
  ["ok", [], []],
  ["failed", [UNMET], []],
  [
    "excused",
    [UNMET, "allow=[bounds]"],
    ["In 1 of 1 run: Violations of bounds (allowed)", "In 1 of 1 run: Left out: the scenario allows bounds to fail"],
  ],
  ["caveats", ["script=[]", "bounds={}"], ["In 1 of 1 run: No check had anything to judge."]],
])("a run is graded %s, and the sweep says why", async (grade, sets, caveats) => {
  const job = { given: "modbus", sets: ["duration=6s", ...sets], seed: 1 };
  const outcome = await run({ job, progress: new Int32Array(1) });
  expect([gradeOf(outcome), caveatsOf([outcome])]).toEqual([grade, caveats]);
});

test("no number of warnings crowds out a known violation", () => {
  const warned = { caveats: Array.from({ length: 30 }, (_, index) => `Warning: ${index}`) };
  expect(caveatsOf([warned, warned, { excused: ["a (known: b)"] }])[0]).toBe(
    "In 1 of 3 runs: Violations of a (known: b)",
  );
});
