/** The `arduino` template, as its user meets it. */
import { cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { buildScenario, Simulation } from "../../../services/library/index.ts";
import { multidrop, startProgram, tempFolder } from "../../support/processes.ts";
import { busOf, read, SLAVE_SOURCE, TEMPLATE, told, uno } from "./support.ts";

async function project() {
  const folder = tempFolder();
  expect(await multidrop("init", folder, "--template", "arduino")).toMatchObject({ status: 0 });
  return folder;
}

const make = (cwd, ...args) => startProgram("make", ["--silent", "--jobs=2", ...args], { cwd }).ended;

test("its test passes with no AVR tool on PATH", async () => {
  const options = { cwd: await project(), env: { PATH: tempFolder() } };
  expect(await startProgram(process.execPath, ["--test", "scenario.test.mjs"], options).ended).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/pass 3\n.* fail 0/),
  });
});

test("make builds for a Mega, then the committed HEX again, and refuses a warning", async () => {
  const folder = await project();
  expect(await make(folder, "MCU=atmega2560")).toMatchObject({ status: 0, stderr: "" });
  expect(await told("run", join(folder, "scenario.yaml"), "--set", "nodes.uno.chip=atmega2560")).toMatchObject({
    ok: true,
    frames: 16,
  });
  expect(await make(folder)).toMatchObject({ status: 0, stderr: "" });
  expect(read(folder, "sketch.hex"), "run make in templates/arduino").toBe(uno.code);
  writeFileSync(join(folder, "sketch.ino"), `${SLAVE_SOURCE}\nvoid spare() { int unused; }\n`);
  expect(await make(folder)).toMatchObject({ status: 2, stderr: expect.stringContaining("-Werror=unused-variable") });
});

test("each example's HEX is the template's sketch with its patch", async () => {
  const copy = tempFolder();
  const filter = (path) => !/(\.hex|build)$/.test(path);
  for (const folder of ["templates/arduino", "examples/arduino"])
    cpSync(folder, join(copy, folder), { recursive: true, filter });
  expect(await make(join(copy, "examples/arduino"))).toMatchObject({ status: 0, stderr: "" });
  for (const name of ["udre", "unchecked", "counting"]) {
    const file = `examples/arduino/${name}.hex`;
    expect(read(copy, file), "run make in examples/arduino").toBe(read(file));
  }
});

test("the sketch refuses what it must, keeps quiet when it must, and outlives a frame that is too long", () => {
  const bench = new Simulation(buildScenario(busOf({ master: { type: "modbus-master", timeout: "50ms" }, uno })));
  const ask = (command, args) => {
    const { value, error } = bench.do("master", command, { slave: 17, ...args });
    return error ?? value;
  };
  bench.advance("10ms");
  expect(ask("read", { table: "coils" })).toMatch(/^exception 1/);
  expect(ask("write", { values: [1, 2] })).toMatch(/^exception 1/);
  expect(ask("read", { address: 1, count: 2 })).toMatch(/^exception 2/);
  expect(ask("write", { address: 2, values: [0] })).toMatch(/^exception 2/);
  expect(ask("write", { address: 1, values: [256] })).toMatch(/^exception 3/);
  expect(ask("write", { address: 0, values: [2] })).toMatch(/^exception 3/);
  expect(ask("read", { slave: 18 })).toMatch(/^timeout/);
  ask("write", { slave: 0, address: 1, values: [100] });
  bench.fault("inject", { bytes: "11".repeat(256) });
  bench.advance("500ms");
  expect(ask("read", { table: "input", count: 2 })).toEqual([512, 50]);
  expect(bench.disk("uno").get("eeprom.bin")[0]).toBe(100);
  expect(bench.finish()).toMatchObject({ ok: true });
});

test("it survives a campaign", async () => {
  expect(await told("chaos", TEMPLATE, "--seeds", "5", "--workers", "1", "--out", tempFolder())).toMatchObject({
    status: 0,
    runs: 5,
    findings: [],
    checks: { ran: expect.arrayContaining(["expect", "program-recovers", "driver-enable", "firmware-crash"]) },
  });
});
