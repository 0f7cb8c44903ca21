import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { afterAll } from "vitest";
import { buildScenario } from "../../../services/library/index.ts";
import { simulate } from "../../support/simulate.ts";

export const PROGRAMS = join(import.meta.dirname, "programs");
export const PYTHON = "/usr/bin/python3";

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
