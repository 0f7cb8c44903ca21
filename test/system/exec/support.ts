import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { afterAll, onTestFinished } from "vitest";
import { buildScenario, Simulation } from "../../../services/library/index.ts";
import { simulate } from "../../support/simulate.ts";

export const PROGRAMS = join(import.meta.dirname, "programs");
export const PYTHON = "/usr/bin/python3";
export const TRAPS_CPUID = /\bcpuid_fault\b/.test(readFileSync("/proc/cpuinfo", "utf8"));

/** A folder that lasts as long as the test file. */
export const BUILDS = mkdtempSync(join(tmpdir(), "multidrop-programs-"));
afterAll(() => rmSync(BUILDS, { recursive: true }));

/** Links several sources, and gives the program's path. */
export function compileAll(name, sources, ...flags) {
  const program = join(BUILDS, name);
  const warnings = ["-Wall", "-Wextra", "-Werror", "-D_GNU_SOURCE"];
  execFileSync(sources[0].endsWith(".cc") ? "c++" : "cc", [...warnings, ...sources, ...flags, "-o", program]);
  return program;
}

/** Gives the program's path. */
export const compile = (source, ...flags) =>
  compileAll(`${basename(source)}${flags.join("")}`.replace(/\W/g, "_"), [resolve(PROGRAMS, source)], ...flags);

export const program = (command, more) => ({ type: "uart", exec: { command, ...more } });

/** `lines` gives what a node printed, without the line ends. */
export function runWithPrograms(written) {
  const run = simulate(buildScenario({ network: "rs485", duration: "10s", ...written }));
  return { ...run, lines: (node) => run.notes("terminal", node).map(({ text }) => text.trimEnd()) };
}

export const python = (source, ...words) => [PYTHON, "-c", source, ...words];

/** Runs one program, as the node `near`. `output` is what it printed, and `warnings` what its user is told. */
export function runAlone(command, { exec, ...more } = {}) {
  const run = runWithPrograms({ nodes: { near: program(command, exec) }, ...more });
  return { ...run, output: run.lines("near"), warnings: run.notes("program-warning").map(({ text }) => text) };
}

/** A simulation that the test advances by hand, and that ends with the test. */
export function startWithPrograms(nodes) {
  const bench = new Simulation(buildScenario({ network: "rs485", nodes }));
  onTestFinished(() => void bench.finish());
  return bench;
}
