/** Faults that a network or a user's module declares. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runCampaign } from "../../../services/chaos/campaign.ts";
import { Drafts } from "../../../services/chaos/drafts.ts";
import { defineFault, fields, Simulation, z } from "../../../services/library/index.ts";
import { NETWORKS } from "../../../services/networks/index.ts";
import { BUILT_IN_KINDS } from "../../../shared/faults/catalog.ts";
import { outlineOf } from "../../../shared/report/outline.ts";
import { resolveScenario } from "../../../shared/scenario/resolve.ts";
import { manualsFaults } from "../../support/own-faults.ts";
import { probeNetwork, send } from "../../support/probes.ts";
import { multidrop, multidropJson, readJsonLines, tempTree } from "../../support/processes.ts";
import { simulate } from "../../support/simulate.ts";

const MS = 1e6;
const own = (parts) => defineFault({ name: "mine", summary: "", target: "node", span: "lasts", start() {}, ...parts });
const onFrames = (parts) => own({ target: "sender", span: "waits", start: undefined, ...parts });
const scenarioWith = (faults, script = [], network = {}) =>
  resolveScenario({ network: "probes", script }, [{ ...probeNetwork(), ...network, faults }]);
const mine = (fields, at = "1ms") => ({ at, fault: "mine", ...fields });
const storyOf = ({ trace }) =>
  trace.flatMap(({ type, t, fault, phase }) => (type === "fault" ? `${t / MS} ${fault} ${phase}` : []));

test("the manual's table has every built-in kind, with its target, its span and its fields", () => {
  const rows = [...readFileSync("docs/faults.md", "utf8").matchAll(/^\| `([\w-]+)` \| (\w+) \| (\w+) \|([^|]*)\|/gm)];
  const ownFields = ({ fields }) =>
    Object.keys(fields?.shape ?? {}).filter((field) => field !== "for" && field !== "count");
  expect(
    rows.slice(1).map(([, name, target, span, text]) => [name, target, span, text.match(/(?<=`)\w+(?=`)/g) ?? []]),
  ).toEqual(BUILT_IN_KINDS.map((kind) => [kind.name, kind.target, kind.span, ownFields(kind)]));
});

test("the manual's module adds its faults to a shipped network, and its record replays", async () => {
  const { folder, module, scenario } = manualsFaults();
  const out = join(folder, "record");
  expect(await multidropJson("run", scenario, "--out", out)).not.toHaveProperty("warnings");
  const trace = readJsonLines(out, "trace.jsonl");
  expect(trace.filter(({ dropped }) => dropped)[0]).toMatchObject({
    from: "meter",
    bytes: expect.stringMatching(/^1104/),
  });
  expect(trace.filter(({ fault, phase }) => fault === "unplug" && phase === "end").length).toBeGreaterThan(3);
  expect(await multidropJson("replay", out, "--module", module)).toMatchObject({ match: true });
  expect((await multidrop("describe", scenario)).stdout).toMatch(
    /lose-reply +A slave's .*\[medium, from, port, function, count]/,
  );
});

test("a waiting fault counts only the frames that it takes, and the trace shows its end", () => {
  const fault = onFrames({ began: (frame) => frame.bytes[0] === 2 && frame.drop() });
  const sends = ["01", "02", "01", "02", "02"].map((bytes, at) => send(`${10 * (at + 1)}ms`, "a", bytes));
  const run = simulate(scenarioWith([fault], [mine({ from: "a", count: 2 }), ...sends]));
  expect(run.notes("heard", "b").map(({ bytes }) => bytes)).toEqual(["01", "01", "02"]);
  expect(storyOf(run)).toEqual(["1 mine start", "40 mine end"]);
});

test("what a lasting fault causes, and what it has yet to do, ends with it", () => {
  const start = ({ node }, { cause, after }) => {
    cause("echo", { node, for: "1ms" });
    cause("drop", { from: node });
    after(3 * MS, () => cause("power-off", { node }));
    after(9 * MS, () => cause("jam"));
  };
  const run = simulate(scenarioWith([own({ start })], [mine({ node: "a", for: "5ms" }), send("20ms", "a", "55")]));
  expect(storyOf(run).join(", ")).toBe(
    "1 mine start, 1 echo start, 1 drop start, 2 echo end, 4 power-off start, 6 mine end, 6 power-off end",
  );
  expect(run.frames[0].dropped).toBeUndefined();
});

test("a fault may cut the power of the node whose frame it is given, and that outlives it", () => {
  const fault = onFrames({ began: (_, { from }, { cause }) => cause("power-off", { node: from, for: "5ms" }) });
  const run = simulate(scenarioWith([fault], [mine({ from: "a" }), send("10ms", "a", "0102")]));
  expect(storyOf(run).slice(2)).toEqual(["10 power-off start", "15 power-off end"]);
  expect(run.frames).toMatchObject([{ truncated: true }]);
});

test("a historical network's checks excuse a frame that is still held back when the fault has ended", () => {
  const dcm = NETWORKS.find(({ name }) => name === "dcm");
  const faults = [onFrames({ queued: (frame) => frame.delay(1500 * MS) })];
  const run = simulate({ network: "dcm", duration: "3s", script: [mine({ from: "display" })] }, [{ ...dcm, faults }]);
  expect(run.trace.find(({ fault }) => fault === "delay")).toMatchObject({ from: "display", by: "1500ms", count: 1 });
  expect(run.notes("link-failed").length).toBeGreaterThan(1);
  expect(run.violations).toEqual([]);
});

test("Simulation.fault takes its declaration or its name, and its warnings reach the verdict", () => {
  const fault = own({
    fields: z.object({ size: fields.integer(0, 9) }),
    noEffect: ({ size }) => (size === 0 ? "too small" : undefined),
    start: ({ size }, { warn }) => size === 9 && warn("too large"),
  });
  const simulation = new Simulation(scenarioWith([fault]));
  simulation.fault(fault, { node: "a", size: 0 });
  simulation.fault("mine", { node: "b", size: 9 });
  expect(() => simulation.fault("mime", {})).toThrow('did you mean "mine"?');
  expect(simulation.finish().warnings).toEqual(["a: too small", "b: too large"]);
});

test.each([
  [own({ name: "cut" }), "already has a fault named cut"],
  [own({ name: "restart" }), "already has a fault named restart"],
  [own({ name: "My Fault" }), 'needs "name" to be small letters'],
  [own({ span: "lasting" }), 'needs "span" to be one of lasts, waits, instant'],
  [own({ fields: { size: 1 } }), 'needs "fields" to be a z.object'],
  [own({ begun() {} }), 'unknown part "begun"; did you mean "began"?'],
  [own({ apply() {} }), 'unknown part "apply"'],
  [own({ start: undefined }), "does nothing"],
  [own({ began() {} }), "its target must be an adapter or a sender"],
  [own({ fields: z.object({ every: fields.duration() }) }), 'a field of its own named "every"'],
  [own({ nodeFields: ["victim"] }), "has no such field"],
  [onFrames({ began() {}, queued() {} }), 'either "queued" or "began"'],
  [undefined, "must be a list of defineFault"],
])("a wrong declaration is refused, even if the script has no fault: %#", (fault, message) => {
  expect(() => scenarioWith([fault])).toThrow(message);
});

test.each([
  [{ nodeTypes: ["valve"] }, 'script[0].node: a is a probe, and "mine" is for a valve'],
  [{ validate: (_, { refuse }) => refuse("for", "is needed") }, "script[0].for: is needed"],
  [{ target: "adapter", needs: { what: "a line", fits: ({ kind }) => kind === "line" } }, "a has no port on a line"],
])("a fault is refused where its declaration says so, and gets no button: %#", (parts, message) => {
  expect(() => scenarioWith([own(parts)], [mine({ node: "a" })])).toThrow(message);
  expect(outlineOf(scenarioWith([own(parts)])).faultButtons.node.a).not.toHaveProperty("mine");
  expect(outlineOf(scenarioWith([own()])).faultButtons.node.a.mine).toEqual({ fault: "mine", node: "a" });
});

test.each([
  [{ began: (_, { from }, { cause }) => cause("mine", { from }) }, "a fault cannot cause itself: mine, then mine"],
  [{ began: (_, __, { cause }) => cause("drift", { node: "a" }) }, "ppm: is missing"],
  [{ began: (_, __, { after }) => after(MS, () => {}) }, 'only a fault that lasts can use "after"'],
  [{ began: (frame) => frame.flip(3) }, "flip takes a list of bits"],
  [{ queued: (frame) => frame.delay("5ms") }, "delay must be a time from 0 to 3600000000000 ns, not a string"],
  [{ queued: (frame) => frame.stray([0], "during") }, 'a stray goes "before" or "after"'],
  [{ async began() {} }, "returned a promise"],
  [{ span: "lasts", began: (_, __, { after }) => after(0, () => {}) }, "after takes nanoseconds, at least 1000"],
  [{ span: "lasts", began: (frame, _, { after }) => after(MS, frame.drop) }, "only within the call that was given it"],
])("a wrong use of an effect is a crash that says why: %#", (parts, message) => {
  const scenario = scenarioWith([onFrames(parts)], [mine({ from: "a" }), send("10ms", "a", "01")]);
  expect(() => simulate(scenario)).toThrow(new RegExp(`^fault mine crashed at .*${message}`));
});

test.each([
  ["start", ["run"], 1, "fault mine crashed at 0:00:01.000: no (faults.mjs:2)"],
  ["validate", ["check"], 2, /fault mine crashed in "validate": no \(.*faults.mjs:2\)/],
  ["noEffect", ["check"], 2, 'fault mine crashed in "noEffect": no (faults.mjs:2)'],
  ["noEffect", ["run"], 1, "fault mine crashed at 0:00:01.000: no (faults.mjs:2)"],
  ["draw", ["chaos", "--seeds", "20", "--workers", "1"], 2, 'fault mine crashed in "draw": no (faults.mjs:2)'],
])("a throw in %s gets one line from %j", async (part, [command, ...flags], status, line) => {
  const folder = tempTree({
    "faults.mjs": `export const faults = [{ name: "mine", summary: "", target: "node", span: "lasts", start() {},
      ${part}() { throw new Error("no"); } }];`,
    "s.json": JSON.stringify({
      module: "faults.mjs",
      network: "rs485",
      duration: "2s",
      script: [mine({ node: "master" }, "1s")],
    }),
  });
  const ended = await multidrop(command, join(folder, "s.json"), ...flags);
  expect(ended.stdout + ended.stderr).toMatch(line);
  expect(ended.stderr).not.toMatch(/^\s+at /m);
  expect(ended.status).toBe(status);
});

test("a campaign draws it, finds what only it brings out, and shrinks that", async () => {
  const fault = own({
    target: "adapter",
    fields: z.object({ byte: fields.integer(0, 255), loud: fields.flag().default(false) }),
    queued: (frame, { byte }) => frame.stray([byte, byte], "after"),
    draw: ({ random }) => ({ byte: random.pick([0x11, 0x77]), loud: true }),
  });
  const start = ({ report }) => ({ event: ({ stray, bytes }) => stray && bytes === "7777" && report("it came") });
  const script = [{ ...send("0.1s", "a", "01"), every: "100ms" }];
  const scenario = scenarioWith([fault], script, { checks: [{ name: "quiet", summary: "", start }] });
  const [{ document }, ...others] = (await runCampaign(scenario, { seeds: 40 })).findings;
  expect(others).toEqual([]);
  expect(document.script.filter((entry) => entry.fault)).toEqual([
    { at: expect.any(String), fault: "mine", node: "a", byte: 0x77 },
  ]);
});

test("a campaign leaves out a fault that it cannot draw, and says if a draw is refused", () => {
  const drawn = (parts) => {
    const drafts = new Drafts(scenarioWith([own(parts)]));
    return Array.from({ length: 30 }, (_, seed) => drafts.forSeed(seed).script)
      .flat()
      .some(({ fault }) => fault === "mine");
  };
  const needing = { fields: z.object({ size: fields.integer(0, 9) }) };
  expect([{}, { draw: false }, needing, { nodeTypes: ["valve"] }].map(drawn)).toEqual([true, false, false, false]);
  expect(() => drawn({ ...needing, draw: () => ({ size: 10 }) })).toThrow(
    /^a campaign drew .*size: 10 is out of range/,
  );
});
