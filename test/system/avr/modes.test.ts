/** A board is a node like any other, with one digest in every mode. */
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, expect, test } from "vitest";
import { buildScenario, loadScenario, Simulation } from "../../../services/library/index.ts";
import { buildSketch } from "../../support/avr.ts";
import { hexSentBy, startProcesses, startUp } from "../../support/labs.ts";
import { multidrop, readJsonLines, startMultidrop, tempFile, tempFolder, tempTree } from "../../support/processes.ts";
import { simulate } from "../../support/simulate.ts";
import { tshark } from "../../support/tshark.ts";
import { busOf, example, megaWith, POLLER_SOURCE, read, recorded, TEMPLATE, told, uno } from "./support.ts";

const READ_A0 = { slave: 17, table: "input" };

let poller;
beforeAll(() => {
  poller = buildSketch(POLLER_SOURCE, { chip: "atmega2560" }).code;
});

test("run, replay, NATS and the library give one digest", async () => {
  const { out, digest, ok } = await recorded(TEMPLATE);
  expect(ok).toBe(true);
  expect(await told("replay", out)).toMatchObject({ match: true, digest });
  const overNats = await recorded(TEMPLATE, "--distributed");
  expect(await told("replay", overNats.out)).toMatchObject({ match: true, digest });
  expect(await multidrop("diff", out, overNats.out)).toMatchObject({ status: 0 });

  // Steps that suit nothing in the script.
  const bench = new Simulation(await loadScenario(TEMPLATE));
  for (let step = 0; step < 81; step++) bench.advance("37ms");
  bench.advance("3ms");
  expect(bench.finish()).toMatchObject({ digest });
});

test("with mbpoll beside it, a record replays with the program and without", async () => {
  const { out, digest, ok } = await recorded(example("mbpoll"));
  expect(ok).toBe(true);
  expect(await told("replay", out)).toMatchObject({ match: true, digest });
  expect(await told("replay", out, "--exec")).toMatchObject({ match: true, digest });
  expect(await told("run", example("mbpoll"), "--distributed")).toMatchObject({ digest });
});

test("show, diff and Wireshark read a board's frames as any others", async () => {
  const { out } = await recorded(TEMPLATE);
  const { stdout } = await multidrop("show", out);
  expect(stdout).toMatch(/uno +slave 17, read input registers: reply 819,? 160\n/);
  expect(stdout).toMatch(/uno +command get ok .*"level":"high"/);
  expect(stdout).not.toMatch(/9615|warning/);

  const other = await recorded(TEMPLATE, "--set", "nodes.uno.inputs.A0=1V");
  const parted = await multidrop("diff", out, other.out);
  expect(parted).toMatchObject({ status: 1, stdout: expect.stringContaining("uno") });
  expect(parted.stdout).not.toMatch(/9615\.\d{3}/);

  const file = join(tempFolder(), "bus.pcapng");
  await multidrop("export", out, "--out", file);
  const packets = await tshark(file, ["modbus.func_code", "frame.comment"], []);
  expect(packets.map((packet) => packet["modbus.func_code"]).join("")).toBe("4466336644444433");
  for (const packet of packets)
    expect(packet).toMatchObject({
      "frame.comment": expect.stringMatching(/^from \w+; began at \d+ ns$/),
      trouble: "",
    });
});

test("a sweep over a board's settings finds the crystal that does not suit, and its rows are runs", async () => {
  const out = tempFolder();
  await multidrop("sweep", TEMPLATE, "--set", "nodes.uno.clock=16MHz,8MHz", "--out", out);
  const [right, wrong] = [await told("run", TEMPLATE), await told("run", TEMPLATE, "--set", "nodes.uno.clock=8MHz")];
  expect(wrong).toMatchObject({ ok: false, warnings: expect.arrayContaining([expect.stringContaining("4808 8E1")]) });
  expect(read(out, "results.csv").trim().split(/\r?\n/).slice(1)).toEqual([
    expect.stringMatching(new RegExp(`16MHz.*${right.digest}`)),
    expect.stringMatching(new RegExp(`8MHz.*${wrong.digest}`)),
  ]);
});

test("describe lists a board's settings and commands, and check reads its HEX and its pins", async () => {
  const { stdout } = await multidrop("describe", "rs485");
  expect(stdout).toMatch(/avr.*driverEnable.*Drives a pin from outside/s);
  expect(await multidrop("check", TEMPLATE)).toMatchObject({ status: 0 });
  for (const [settings, field] of [
    [{ code: uno.code.replace("0C94", "0C95") }, "code"],
    [{ driverEnable: 1 }, "driverEnable"],
  ]) {
    const { status, stdout, stderr } = await multidrop(
      "check",
      tempFile("s.json", busOf({ uno: { ...uno, ...settings } })),
    );
    expect([status, stdout + stderr]).toEqual([2, expect.stringContaining(`nodes.uno.${field}`)]);
  }
});

test("a board is master of our slave and of another board, with one digest over NATS", async () => {
  const meter = { type: "modbus-slave", address: 5, input: { 0: 77 } };
  const type = (at, line) => ({ at, node: "mega", do: "type", args: { line } });
  const script = [type("400ms", "5"), type("900ms", "6")];
  const scenario = busOf({ mega: megaWith(poller), uno, meter }, { duration: "1500ms", script });
  const { summary, notes } = simulate(buildScenario(scenario));
  expect(notes("terminal").map(({ text }) => text.trim())).toEqual(["17 has 512", "5 has 77", "6 is silent"]);
  expect(summary).toMatchObject({ ok: true, violations: [] });
  expect(await told("run", tempFile("s.json", scenario), "--distributed")).toMatchObject({ digest: summary.digest });
});

test("in a live lab a board takes commands and typed lines, and the run replays", async () => {
  const lab = await startUp(tempFile("lab.json", busOf({ mega: megaWith(poller), uno })));
  expect(await lab.cli("do", "uno", "set", "pin=A0", "to=4V")).toMatchObject({ status: 0 });
  expect((await lab.cli("do", "uno", "get", "pin=A0")).stdout).toMatch(/volts\W+4\b/);
  const type = (input, until) =>
    startMultidrop(["console", "mega", "--url", lab.url, "--until", until], { input }).ended;
  expect(await type("9\n", "9 is silent")).toMatchObject({ status: 0, stdout: expect.stringContaining("9 is silent") });
  expect(await type("17\n", "17 has 819")).toMatchObject({ status: 0, stdout: expect.stringContaining("17 has 819") });
  const { summary, journal } = await lab.saveAndReplay("rs485");
  expect(summary.violations).toEqual([]);
  expect(journal.flatMap(({ action }) => action?.do ?? [])).toEqual(["set", "get", "type", "type"]);
});

test("a board's EEPROM outlives its process, and the run replays", async () => {
  const scenario = tempFile("lab.json", busOf({ master: { type: "modbus-master" }, uno }));
  const lab = await startProcesses({ scenario, nodes: ["master", "uno"] });
  await lab.untilWell("rs485");
  expect(await lab.do("rs485", "master", "write", { slave: 17, address: 1, values: [100] })).toMatchObject({
    ok: true,
  });
  await lab.nodes.uno.stop("SIGKILL");
  await lab.untilStatus("rs485", ({ nodes }) => nodes.some(({ state }) => state !== "on"));
  lab.startNode("uno");
  await lab.untilWell("rs485");
  expect(await lab.do("rs485", "master", "read", { ...READ_A0, count: 2 })).toMatchObject({ value: [512, 50] });
  const { out } = await lab.saveAndReplay("rs485");
  expect(hexSentBy(out, "uno")).toMatch(/^110600010064.*11040402000032/);
  expect(readJsonLines(out, "journal.jsonl")).toContainEqual(expect.objectContaining({ type: "lost", node: "uno" }));
});

test("avr8js is loaded only for a scenario with a board", async () => {
  const folder = tempTree({
    "spy.mjs": `import { createRequire, register } from "node:module";
      const { cache } = createRequire(import.meta.url);
      register("./hooks.mjs", import.meta.url);
      process.on("exit", () => console.error(Object.keys(cache).join("\\n")));`,
    "hooks.mjs": `import { writeSync } from "node:fs";
      export const load = (url, context, next) => (writeSync(2, url + "\\n"), next(url, context));`,
  });
  const env = { NODE_OPTIONS: `--import ${pathToFileURL(join(folder, "spy.mjs"))}` };
  const loads = async (scenario) => (await startMultidrop(["run", scenario, "--for", "200ms"], { env }).ended).stderr;
  expect(await loads(TEMPLATE)).toContain("node_modules/avr8js/");
  expect(await loads("modbus")).not.toContain("node_modules/avr8js/");
});
