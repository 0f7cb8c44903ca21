import { expect, test } from "vitest";
import { loadScenario } from "../../../services/loader/scenarios.ts";
import { writeScenario } from "../../../shared/scenario/scenario.ts";
import { tempFile, tempTree } from "../../support/processes.ts";

const written = async (given, ...sets) => writeScenario(await loadScenario(given, sets));
const refusal = (given, ...sets) =>
  loadScenario(given, sets).then(
    () => "accepted",
    ({ message }) => message,
  );

test("a field is set in any letter case, and the last word wins", async () => {
  const { media, seed } = await written(
    "modbus",
    "seed=3",
    "Media.BUS.bitrate=0x4B00",
    "media.bus.format=7E1",
    "seed=4",
  );
  expect([seed, media.bus.bitRate, media.bus.format]).toEqual([4, 19_200, "7E1"]);
});

test("one of the standard nodes is changed, and the others stay", async () => {
  const { nodes } = await written("tieline", "nodes.host.aircraft=40");
  expect([Object.keys(nodes), nodes.host.aircraft]).toEqual([["host", "wallops"], 40]);
});

test("a list is changed by index or as a whole, and grows at its end", async () => {
  const { script } = await written(
    "tieline",
    "script[*].at=1s",
    "script.1.args.text=A: B # C",
    "script[2]={ at: 2s, fault: jam }",
  );
  expect(script).toMatchObject([{ at: "1s" }, { at: "1s", args: { text: "A: B # C" } }, { at: "2s", fault: "jam" }]);
  expect((await written("tieline", "script=[]")).script).toEqual([]);
  expect(
    (await written(tempFile("a.yaml", "network: tieline"), "script[0]={ at: 2s, fault: jam }")).script,
  ).toHaveLength(1);
});

test("an alias keeps its value when its anchor's is set", async () => {
  const file = tempFile("a.yaml", "network: tieline\nscript: [&jam { at: 1s, fault: jam }, *jam]");
  expect((await written(file, "script[0].at=2s")).script.map(({ at }) => at)).toEqual(["2s", "1s"]);
});

test("a key may hold dots, and a value may include a file beside the scenario", async () => {
  const folder = tempTree({ "a.yaml": "network: colan", "note.txt": "hi" });
  const { nodes } = await written(`${folder}/a.yaml`, 'nodes.node-1.files["a.txt"]={ include: note.txt }');
  expect(nodes["node-1"].files).toEqual({ "a.txt": { hex: "6869" } });
});

test.each([
  ["media.line.bitErrorRate=2", "media: { line: { bitErrorRate: 2 } }"],
  ["media.line.bitErorRate=0", "media: { line: { bitErorRate: 0 } }"],
  ["media.lin.bitRate=300", "media: { lin: { bitRate: 300 } }"],
  ["duration=5m", "duration: 5m"],
  ["seed=010", "seed: 010"],
  ["options.nope=1", "options: { nope: 1 }"],
])("%s is refused in the words that a file gets", async (set, line) => {
  const inFile = await refusal(tempFile("a.yaml", `network: tieline\n${line}`));
  const [, reason] = inFile.split(/:2:\d+: /);
  expect([`--set ${reason}`, `--set ${set}: ${reason}`]).toContain(await refusal("tieline", set));
});

test.each([
  ["duration", "write PATH=VALUE"],
  ["=1", "write PATH=VALUE"],
  ["script[5].at=1s", "script: is a list of 2"],
  ["network.x=1", "network: is a single value"],
  ["x-common.a=1", "set the fields that use it"],
  ["options.*=1", "stands for nothing"],
  ["nodes.hots.aircraft=1", "--set nodes.hots.aircraft=1: nodes.hots.type: is missing"],
  ["script=[{", "--set script:1:"],
  ["__proto__.polluted=1", 'unknown field "__proto__"'],
  ["duration=1s", "tieline.yaml:6:"],
])("%s is refused: %s", async (set, reason) => {
  expect(await refusal("tieline", set)).toContain(reason);
});
