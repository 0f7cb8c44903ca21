/** The manual's module of faults in a live lab, over a broker, on the page and under the compiler. */
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { PACKAGE_ROOT } from "../../shared/process/package-root.ts";
import { pickNode, press, showTab, useBrowser } from "../support/browser.ts";
import { startProcesses, startUp } from "../support/labs.ts";
import { manualsFaults } from "../support/own-faults.ts";
import { multidropJson, readJson, startProgram } from "../support/processes.ts";

const open = useBrowser();

/** Its bus is silent until someone gives a command. */
function idleLab() {
  const { folder, module } = manualsFaults();
  const nodes = {
    master: { type: "modbus-master", retries: 0 },
    meter: { type: "modbus-slave", address: 17, holding: { 0: 1 } },
  };
  const scenario = join(folder, "idle.json");
  writeFileSync(scenario, JSON.stringify({ module: "faults.ts", network: "rs485", nodes }));
  return { folder, module, scenario };
}

test("a module's fault is given from the command line, is shown while it waits, and survives a killed wire service", async () => {
  const { folder, module, scenario } = idleLab();
  const lab = await startProcesses({ scenario, nodes: ["master", "meter"] });
  const read = async () => (await lab.do("rs485", "master", "read", { slave: 17 })).ok;
  await lab.untilWell("rs485");
  expect(await lab.cli("fault", "lose-replay")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('"lose-reply"?'),
  });
  expect((await lab.cli("fault", "lose-reply", "from=master")).stderr).toContain("is for a modbus-slave");
  expect((await lab.cli("fault", "lose-reply", "from=meter", "count=3")).stdout).toMatch(/^lose-reply on rs485 at/);
  await lab.cli("fault", "drift", "meter", "0");
  expect(await read()).toBe(false);
  expect((await lab.cli("status")).stdout).toContain("rs485 has the fault lose-reply on meter, 2 frames left");

  await lab.wire.stop("SIGKILL");
  lab.startWire();
  await lab.untilStatus("rs485", ({ epoch }) => epoch === 1);
  await lab.untilWell("rs485");
  expect(await read()).toBe(false);
  expect((await lab.cli("status")).stdout).toContain("lose-reply on meter, 1 frame left");
  await lab.cli("fault", "heal", "meter");
  expect(await read()).toBe(true);

  const out = join(folder, "record");
  expect(await lab.cli("save", "rs485", "--out", out, "--module", module)).toMatchObject({ status: 0 });
  const { warnings } = readJson(out, "summary.json");
  expect(warnings).toEqual(["meter: a drift of 0 ppm has no effect"]);
  expect(await multidropJson("replay", out, "--module", module)).toMatchObject({ match: true, warnings });
});

test("a run with a module's faults is the same over a broker", async () => {
  const { scenario } = manualsFaults();
  const { digest } = await multidropJson("run", scenario);
  expect(await multidropJson("run", scenario, "--distributed")).toMatchObject({ digest });
});

test("the page has a button and a form for a module's fault, counts a waiting one's frames, and heals it", async () => {
  const lab = await startUp(idleLab().scenario);
  const page = await open(`${lab.url}#/rs485`);
  const badge = (text) => page.locator(".badge", { hasText: text });
  await pickNode(page, "meter");
  await press(page, "Loose contact");
  await badge(/loose-contact meter, \d+ s left/).waitFor();
  await press(page, "Heal");
  await badge("loose-contact meter").waitFor({ state: "detached" });

  await showTab(page, "Faults");
  await page.locator(".picker").getByRole("button", { name: "lose-reply" }).click();
  await page.getByLabel("from", { exact: true }).selectOption("meter");
  await page.getByLabel("count", { exact: true }).fill("2");
  await press(page, "Run lose-reply");
  await badge("lose-reply meter, 2 frames left").waitFor();
  await lab.do("rs485", "master", "read", { slave: 17 });
  await badge("lose-reply meter, 1 frame left").waitFor();
  await press(page, "Heal");
  await lab.untilStatus("rs485", ({ faults }) => faults.length === 0);
});

const TYPED = `
import { defineFault, type FaultKind, fields, type JsonObject, type Simulation, z } from "multidrop";
import type { Disk, MediumSpec, MetricValues, Random } from "multidrop";
import { loseReply } from "./faults.ts";

export type Exported = [Disk, MediumSpec, MetricValues, Random];
declare const simulation: Simulation;
declare const [kind, mapping, names]: [FaultKind, JsonObject, string[]];
const held = { node: "a", when: "after" };

simulation.fault("heal");
simulation.fault("cut", { after: "a", for: "1s" });
simulation.fault("drift", { node: names[0], ppm: "1e3" });
simulation.fault("flip", { from: "a", bits: [1, 2] as const });
simulation.fault("stray", held);
simulation.fault("drop", mapping);
simulation.fault(kind, mapping);
simulation.fault(kind, { node: "a" });
simulation.fault(loseReply, { from: "a", function: 4, count: 2 });
// @ts-expect-error
simulation.fault("power-of", { node: "a" });
// @ts-expect-error
simulation.fault("power-off", { node: "a", lasts: "1s" });
// @ts-expect-error
simulation.fault("power-off");
// @ts-expect-error
simulation.fault("power-off", { node: "a", for: 5 });
// @ts-expect-error
simulation.fault("drift", { node: "a", ppm: true });
// @ts-expect-error
simulation.fault("drift", { node: "a" });
// @ts-expect-error
simulation.fault("drop", { from: "a", for: "1s" });
// @ts-expect-error
simulation.fault("flip", { from: "a", bits: 9 });
// @ts-expect-error
simulation.fault(loseReply, { from: "a", code: 4 });

defineFault({
  name: "a", summary: "", target: "node", span: "lasts",
  fields: z.object({ size: fields.integer(0, 9) }),
  start(fault, { cause }) {
    cause("drift", { node: fault.node, ppm: fault.size * 2 });
    // @ts-expect-error
    cause("drift", { node: fault.node, rate: 1 });
    // @ts-expect-error
    fault.from;
  },
  // @ts-expect-error
  validate: (_, { refuse }) => refuse("length", ""),
  // @ts-expect-error
  draw: () => ({ length: 1 }),
});
// @ts-expect-error
defineFault({ name: "b", summary: "", target: "node", span: "instant", start: (fault) => void fault.size });
`;

test("a wrong field is a compile error, and what released callers wrote still compiles", async () => {
  const { folder } = manualsFaults();
  writeFileSync(join(folder, "tsconfig.json"), readFileSync("templates/tsconfig.json"));
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  writeFileSync(join(folder, "typed.ts"), TYPED);
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(PACKAGE_ROOT, join(folder, "node_modules/multidrop"));
  const flags = ["--project", folder, "--noUncheckedIndexedAccess"];
  const tsc = startProgram(join(PACKAGE_ROOT, "node_modules/.bin/tsc"), flags);
  expect(await tsc.ended).toMatchObject({ status: 0, stdout: "" });
});
