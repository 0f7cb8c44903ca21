import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { afterAll } from "vitest";
import { buildScenario } from "../../../services/library/index.ts";
import { simulate } from "../../support/simulate.ts";

export const PROGRAMS = join(import.meta.dirname, "programs");
export const PYTHON = "/usr/bin/python3";

const folder = mkdtempSync(join(tmpdir(), "multidrop-programs-"));
afterAll(() => rmSync(folder, { recursive: true }));

/** Gives the program's path. */
export function compile(source, ...flags) {
  const program = join(folder, `${basename(source)}${flags.join("")}`.replace(/\W/g, "_"));
  const warnings = ["-Wall", "-Wextra", "-Werror", "-D_GNU_SOURCE"];
  execFileSync(source.endsWith(".cc") ? "c++" : "cc", [
    ...warnings,
    resolve(PROGRAMS, source),
    ...flags,
    "-o",
    program,
  ]);
  return program;
}

export const program = (command, more) => ({ type: "uart", exec: { command, ...more } });

/** `lines` gives what a node printed, without the line ends. */
export function runWithPrograms(written) {
  const run = simulate(buildScenario({ network: "rs485", duration: "10s", ...written }));
  return { ...run, lines: (node) => run.notes("terminal", node).map(({ text }) => text.trimEnd()) };
}
