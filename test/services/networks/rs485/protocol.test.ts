/** A protocol of one's own, through nothing but the public interface. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import * as library from "../../../../services/library/index.ts";
import scales from "../../../../templates/rs485/protocol.ts";
import { multidrop, tempTree } from "../../../support/processes.ts";
import { send, textAsHex, UART } from "./bench.ts";

const { buildScenario, defineNode, defineProtocol, MILLISECOND, printedLine, Simulation, toHex, z } = library;

/** Sends a break by `setBreak`, or as a slow zero, and prints. */
const tool = defineNode({
  summary: "",
  settings: z.object({}),
  commands: Object.fromEntries(["break", "zero", "hello"].map((name) => [name, { summary: "", args: z.object({}) }])),
  machines: [],
  boot(env) {
    const port = env.port("bus");
    const actions = {
      break() {
        port.setBreak(true);
        env.after(2 * MILLISECOND, () => port.setBreak(false));
      },
      zero() {
        port.configure({ bitRate: 5000, format: "8N1" });
        port.send(Uint8Array.of(0));
        env.after(2 * MILLISECOND, () => port.configure({ bitRate: 10_000, format: "8N1" }));
      },
      hello: () => env.print("hello\n"),
    };
    const handler = (action) => (_, reply) => reply.ok(action() && null);
    return { commands: Object.fromEntries(Object.entries(actions).map(([name, act]) => [name, handler(act)])) };
  },
});

/** What a check is given, and when. A character is 1 ms. */
function watch(rules, script, more) {
  const seen = [];
  const watcher = {
    name: "watch",
    summary: "",
    start: ({ now }) => ({
      frame: (frame) => seen.push({ ...frame, hex: toHex(frame.bytes), atMs: now() / MILLISECOND }),
      event: (event) => printedLine(event) && seen.push({ line: printedLine(event) }),
    }),
  };
  const protocol = defineProtocol({
    name: "mine",
    line: { bitRate: 10_000 },
    nodeTypes: { tool },
    framing: () => ({ silenceNs: 5 * MILLISECOND, maxBytes: 8, ...rules }),
    checks: [watcher],
    ...more,
  });
  const bench = new Simulation(
    buildScenario({ duration: "1s", nodes: { a: UART, b: UART, tool: {} }, script }, protocol),
  );
  bench.advance("1s");
  return { seen, summary: bench.finish() };
}

const watched = (...given) => watch(...given).seen;
const hexes = (rules, ...script) => watched(rules, script).map(({ hex }) => hex);
const byTool = (ms, name) => ({ at: `${ms}ms`, node: "tool", do: name });

describe("a frame ends", () => {
  test("at a silence, and is handed over as soon as that has passed", () => {
    const seen = watched({}, [send(0, "a", "01"), send(6, "a", "02030405060708"), send(19, "a", "09")]);
    expect(seen).toMatchObject([
      { hex: "0102030405060708", startNs: 0, endNs: 13e6, atMs: 18, previous: undefined },
      { hex: "09", atMs: 25, previous: { from: "a", silenceNs: 6e6 } },
    ]);
  });

  test("where another node sends, and where it grows too long", () => {
    expect(hexes({}, send(0, "a", "01"), send(2, "b", "02"))).toEqual(["01", "02"]);
    expect(hexes({ maxBytes: 2 }, send(0, "a", "010203"), send(0, "a", "04"))).toEqual(["010203", "04"]);
  });

  test("at its delimiters, even within one write or across two", () => {
    const rules = { startsWith: 2, endsWith: [3, 4] };
    expect(hexes(rules, send(0, "a", "ff02aa02bb03"), send(0, "a", "04020304cc"))).toEqual([
      "ff",
      "02aa",
      "02bb0304",
      "020304",
      "cc",
    ]);
    expect(hexes({ startsWith: 0x7e, endsWith: [0x7e] }, send(0, "a", "7e017e7e027e"))).toEqual(["7e017e", "7e027e"]);
  });

  test("at its length, and one that shares a write has its own times", () => {
    expect(watched({ length: (bytes) => bytes[1] }, [send(0, "a", "aa03bbcc"), send(0, "a", "02")])).toMatchObject([
      { hex: "aa03bb", startNs: 0, endNs: 3e6, offset: 0 },
      { hex: "cc02", startNs: 3e6, endNs: 5e6, offset: 3, atMs: 5 },
    ]);
  });

  test.each([
    ["break", 2e6],
    ["zero", 1.8e6],
  ])("at the next %s, which may begin the next", (kind, breakNs) => {
    const script = [0, 6].flatMap((ms) => [byTool(ms, kind), { ...byTool(ms, "hello"), at: "500ms" }]);
    const frames = watched({ startsWithBreak: true }, script).filter(({ line }) => !line);
    expect(frames).toMatchObject([0, 6e6].map((startNs) => ({ startNs, breakNs, hex: "", excused: false })));
  });
});

test("a check reads what is printed, in order with the frames", () => {
  const seen = watched({}, [send(0, "a", "01"), byTool(10, "hello"), send(20, "a", "02")]);
  expect(seen.map(({ hex, line }) => hex ?? line)).toEqual(["01", "hello", "02"]);
});

test("a frame says what excuses it, and the protocol says when the bus has settled", () => {
  const script = [
    { at: "0s", fault: "flip", from: "a", bits: [0] },
    { ...send(0, "a", "10"), every: "10ms", times: 5 },
  ];
  const causes = (more) =>
    watched({}, script, more).map((frame) =>
      ["changed", "unsettled", "excused"].filter((cause) => frame[cause]).join(),
    );
  expect(causes()).toEqual(["changed,excused", ...Array(3).fill("unsettled,excused"), ""]);
  expect(causes({ settled: () => true })).toEqual(["changed,excused", "", "", "", ""]);
  expect(toHex(watched({}, script)[0].heard)).toBe("11");
});

test("each frame is read once, for the checks and the metrics together", () => {
  let reads = 0;
  const metrics = {
    summaries: { last: "" },
    start() {
      let last;
      return { frame: ({ content }) => (last = content), read: () => ({ last }) };
    },
  };
  const { seen, summary } = watch({}, [send(0, "a", "01"), send(10, "b", "02")], {
    reader: () => () => ++reads,
    metrics,
  });
  expect([reads, seen.map(({ content }) => content)]).toEqual([2, [1, 2]]);
  expect(summary.metrics).toMatchObject({ last: 2, busLoad: 0.002 });
});

test("the bus finds collisions under any protocol that does not allow them", () => {
  const failed = (more) => watch({}, [send(0, "a", "0102"), send(1, "b", "03")], more).summary.violations;
  expect([failed(), failed({ allowsCollisions: true })]).toMatchObject([[{ check: "one-talker" }], []]);
});

const framing = () => ({ silenceNs: 1, maxBytes: 1 });

test.each([
  [{ framing: undefined }, "the protocol's framing is missing; it must be a function"],
  [{ name: "My Bus" }, "the protocol's name must be a name of small letters"],
  [{ name: "raw" }, "a protocol named raw ships with Multidrop"],
  [{ chekcs: [] }, 'the protocol has the unknown field "chekcs"; did you mean "checks"?'],
  [{ checks: [{ name: "a", summary: "" }] }, "the protocol's checks[0].start is missing"],
  [{ checks: [{ name: "one-talker", summary: "", start() {} }] }, 'there is already a check named "one-talker"'],
  [{ nodeTypes: { uart: tool } }, 'there is already a node type named "uart"'],
  [{ options: { speed: 1 } }, "the protocol's options must be a z.object"],
  [{ line: { format: "8X1" } }, "the protocol's line.format must be like 8N1"],
  [{ framing: () => ({ maxBytes: 1 }) }, "the protocol's framing().silenceNs is missing"],
  [{ framing: () => ({ ...framing(), endsWith: 10 }) }, "the protocol's framing().endsWith must be a list"],
  [{ reader: () => 7 }, "the protocol's reader() must be a function"],
  [{ answerGapNs: () => "2ms" }, "the protocol's answerGapNs() must be a time in nanoseconds"],
])("a mistake is named before any run: %j", (mistake, message) => {
  const build = () => buildScenario({ nodes: { a: UART } }, defineProtocol({ name: "mine", framing, ...mistake }));
  expect(build).toThrow(message);
});

test.each([0, Number.NaN, 1.5])("a length of %d ends the run with its cause", (length) => {
  expect(() => watched({ length: () => length }, [send(0, "a", "01")])).toThrow(
    `the protocol crashed at 0:00:00.001: its framing's length gave ${length}`,
  );
});

test("a check with a misspelt handler is refused, and does not pass", () => {
  const checks = [{ name: "deaf", summary: "", start: () => ({ onFrame() {} }) }];
  expect(() => watch({}, [], { checks })).toThrow("check deaf crashed at 0:00:00.000: its start must return an object");
});

const MODULE = `
import { defineFault, defineProtocol, MILLISECOND } from "multidrop";
export const faults = [
  defineFault({
    name: "hiccup", summary: "Flips the first bit of a frame", target: "sender", span: "waits",
    began: (frame) => frame.flip([0]),
  }),
];
export default defineProtocol({
  name: "pairs",
  framing: () => ({ silenceNs: 5 * MILLISECOND, maxBytes: 2, length: () => 2 }),
  reader: () => ({ heard: [first, second] }) => first === second,
  decode: (bytes) => ({ summary: "a pair of " + bytes[0], fields: [], problems: [] }),
  capture: { linkType: 147 },
  checks: [{
    name: "alike", summary: "Both bytes are the same",
    start: ({ report }) => ({ frame: ({ from, content, changed }) => changed || content || report(from + " sent an odd pair") }),
  }],
});
`;

const SCENARIO = `
network: rs485
module: pairs.mjs
options: { protocol: pairs }
duration: 1s
nodes: { a: { type: uart } }
script:
  - { at: 0s, fault: hiccup, from: a }
  - { at: 1ms, node: a, do: send, args: { bytes: "0707" } }
  - { at: 100ms, node: a, do: send, args: { bytes: "07" } }
  - { at: 100ms, node: a, do: send, args: { bytes: "08" } }
`;

test("a module adds a protocol and a fault, and the commands know both", async () => {
  const folder = tempTree({ "pairs.mjs": MODULE, "scenario.yaml": SCENARIO });
  const [module, scenario, record, page] = ["pairs.mjs", "scenario.yaml", "out", "a.html"].map((name) =>
    join(folder, name),
  );
  const run = await multidrop("run", scenario, "--json", "--out", record);
  expect(JSON.parse(run.stdout)).toMatchObject({
    metrics: { damagedFrames: 1 },
    violations: [{ check: "alike", message: "a sent an odd pair", t: expect.closeTo(102e6, -6) }],
  });
  const [replay, decode, describe, unused] = await Promise.all([
    multidrop("replay", record, "--module", module),
    multidrop("decode", scenario, "0505"),
    multidrop("describe", scenario),
    multidrop("check", scenario, "--set", "options.protocol=raw"),
    multidrop("export", record, "--out", page, "--module", module),
  ]);
  expect(replay.stdout).toContain("The replay matches");
  expect(readFileSync(page, "utf8")).toContain('"wholes":[{"bytes":"0708","at":1}]');
  expect(decode.stdout).toContain("a pair of 5");
  expect(describe.stdout).toMatch(/RS-485 and pairs.*hiccup.*one-talker.*alike.*busLoad/s);
  expect(unused.stdout).toContain("Warning: the module's protocol pairs is not in use; options.protocol is raw");
});

test("the shipped protocols import nothing of ours that a module could not", () => {
  const folder = "services/networks/rs485/modbus";
  const namesIn = (list) => list.split(",").flatMap((name) => name.replace(/\btype\b/, "").trim() || []);
  const listed = (file, keyword) =>
    [...readFileSync(file, "utf8").matchAll(new RegExp(`^${keyword} ([^;]*?) from "(\\.[^"]+)"`, "gms"))].flatMap(
      ([, names, from]) => namesIn(names.replace(/[{}]/g, "")).map((name) => `${join(file, "..", from)} ${name}`),
    );
  const offered = [
    ...["index", "types"].flatMap((name) => listed(`services/library/${name}.ts`, "export")),
    ...Object.keys(library.fields).map((name) => `shared/fields/fields.ts ${name}`),
  ];
  const files = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith(".ts"));
  // A device reads its settings and its CSV files with our own helpers, which give it no hold on the bus or the engine.
  const isHelper = (each) => /^shared\/(fields\/|kernel\/(json|random|time)\.ts)/.test(each);
  const imported = files.flatMap((file) =>
    listed(join(folder, file), "import").filter((each) => !(file.startsWith("device/") && isHelper(each))),
  );
  expect(imported).toContain("services/networks/rs485/define-protocol.ts defineProtocol");
  expect(imported.filter((each) => !each.startsWith(folder) && !offered.includes(each))).toEqual([]);
});

describe("the template's checks", () => {
  const text = (ms, node, frame) => send(ms, node, textAsHex(frame));
  const [ask, answer] = [text(0, "a", "$7?*08\n"), text(20, "b", "$7=250*3d\n")];

  test.each([
    [[ask, answer], "scale 7: 250 g", []],
    [[ask, answer], "scale 7: 25 g", ["printed-truly"]],
    [[answer], "", ["asked-answers"]],
    [[ask, text(20, "b", "$7=250*3e\n")], "", ["asked-answers"]],
  ])("judge the frames and the printed line of case %#", async (script, line, checks) => {
    const printer = { ...tool, boot: (env) => env.after(100 * MILLISECOND, () => env.print(line)) && { commands: {} } };
    const protocol = { ...scales, nodeTypes: { printer } };
    const { violations } = await library.runScenario(
      buildScenario({ duration: "1s", nodes: { a: UART, b: UART, printer: {} }, script }, protocol),
    );
    expect(violations.map(({ check }) => check)).toEqual(checks);
  });
});
