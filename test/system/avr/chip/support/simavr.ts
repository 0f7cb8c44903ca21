/** Debian's simavr, as a reference. It is GPL, so only this test program is linked with it. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";
import { Log } from "./log.ts";

const folder = mkdtempSync(join(tmpdir(), "multidrop-simavr-"));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

const program = join(folder, "simavr");
const flags = ["-O2", "-Wall", "-Wextra", "-Werror", "-isystem", "/usr/include/simavr"];
execFileSync("cc", [...flags, join(import.meta.dirname, "simavr.c"), "-lsimavr", "-o", program]);

/** Takes the options of `runChip`. `analog` is in volts, by channel. */
export function runSimavr({ chip, elf }, { cycles = 1e8, stimuli = [], analog = {} } = {}) {
  const levels = Object.entries(analog).map(([channel, volts]) => [1, `ADC${channel}`, volts]);
  const given = [...levels, ...stimuli].flatMap(([cycle, pin, volts]) => [cycle, pin, Math.round(1000 * volts)]);
  const args = [chip, elf.replace(/elf$/, "hex"), cycles, ...given].map(String);
  const log = new Log();
  for (const line of execFileSync(program, args, { encoding: "utf8", maxBuffer: 2 ** 28 }).split("\n")) {
    const [, cycle, what, value] = /^(\d+) (\w+) (\d+)$/.exec(line) ?? [];
    if (what) log.add(Number(cycle), what, Number(value));
  }
  return log;
}
