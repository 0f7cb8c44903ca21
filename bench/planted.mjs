/**
 * `node bench/planted.mjs [NAME…]` makes the tables of docs/planted-bugs.md: a default campaign on each bug of
 * examples/planted, and a longer one on each scenario with no bug. A name is a bug's or a scenario's.
 */
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

const MENDED_SEEDS = "500";

const chosen = process.argv.slice(2);
const isChosen = (name) => chosen.length === 0 || chosen.includes(name);
const bugs = JSON.parse(readFileSync("examples/planted/bugs.json", "utf8"));
const folder = mkdtempSync(join(tmpdir(), "multidrop-planted-"));
cpSync("examples/planted", folder, { recursive: true });
execFileSync("make", ["--always-make"], { cwd: folder });

function campaign(name, scenario, ...options) {
  const began = performance.now();
  const command = [resolve("bin/multidrop.js"), "chaos", scenario, "--json", "--out", `${name}.out`, ...options];
  const { stdout, stderr } = spawnSync(process.execPath, command, { cwd: folder, encoding: "utf8" });
  if (!stdout) throw new Error(`the campaign on ${name} gave no report: ${stderr}`);
  return { ...JSON.parse(stdout), seconds: Math.round((performance.now() - began) / 1000) };
}

function row(holds, ...cells) {
  console.log(`| ${cells.join(" | ")} |${holds ? "" : " FAILS"}`);
  if (!holds) process.exitCode = 1;
}

const described = ({ check, seeds, count }) => `\`${check}\` | ${seeds} | ${count}`;

for (const { bug, scenario, check } of bugs.filter(({ bug }) => isChosen(bug))) {
  const { findings, firstSeed, seconds } = campaign(bug, scenario, "--set", `nodes.program.exec.env.BUG=${bug}`);
  const cells = findings.map((found) => described({ ...found, seeds: found.firstSeed - firstSeed + 1 }));
  const isFound = findings.length === 1 && findings[0].check === check;
  row(isFound, `\`${bug}\``, cells.join("; ") || "nothing", `${seconds} s`);
}
for (const scenario of [...new Set(bugs.map(({ scenario }) => scenario))].filter(isChosen)) {
  const { findings, runs, seconds } = campaign(scenario, scenario, "--seeds", MENDED_SEEDS);
  row(findings.length === 0, `\`${scenario}\``, runs, findings.length, `${seconds} s`);
}
console.log(`The findings are in ${folder}.`);
