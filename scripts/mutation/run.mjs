/**
 * Mutation testing: `npm run mutate -- [AREA…] [--only FILE[:LINE-LINE]]… [--workers N]`. It prints each area's score, and
 * writes the survivors to mutation/AREA.txt, and all the mutants to mutation/AREA.html.
 */
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { Stryker } from "@stryker-mutator/core";
import { globSync } from "tinyglobby";
import { AREAS } from "./areas.mjs";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { only: { type: "string", multiple: true }, workers: { type: "string" } },
});
const unknown = positionals.find((name) => !AREAS[name]);
if (unknown) throw new Error(`there is no area named ${unknown}; choose from ${Object.keys(AREAS).join(", ")}`);

function mutate(name) {
  const { code, tests } = AREAS[name];
  return new Stryker({
    mutate: values.only ?? code,
    plugins: [fileURLToPath(new URL("runner.mjs", import.meta.url))],
    testRunner: "in-process",
    inProcess: { files: globSync(tests).sort() },
    concurrency: Number(values.workers ?? availableParallelism()),
    // The code is loaded only once, so a mutant that acts only while it loads cannot be tried.
    ignoreStatic: true,
    // One limit serves every mutant, since the runner gives each the same budget.
    timeoutFactor: 0,
    timeoutMS: 30_000,
    dryRunTimeoutMinutes: 30,
    // Stryker would rewrite it with an older TypeScript's API, and the bundler needs nothing of it.
    tsconfigFile: "none",
    disableTypeChecks: false,
    ignorePatterns: ["/mutation", "/coverage"],
    tempDirName: "mutation/sandbox",
    reporters: ["html", "progress-append-only"],
    htmlReporter: { fileName: `mutation/${name}.html` },
    warnings: { unknownOptions: false },
  }).runMutationTest();
}

function describe({ fileName, location: { start, end }, replacement, status }) {
  const lines = readFileSync(fileName, "utf8")
    .split("\n")
    .slice(start.line - 1, end.line)
    .join("\n");
  const lastLineAt = lines.lastIndexOf("\n") + 1;
  const short = (text) => text.replace(/\s+/g, " ").slice(0, 100);
  const original = lines.slice(start.column - 1, lastLineAt + end.column - 1);
  const file = fileName.slice(process.cwd().length + 1);
  return `${file}:${start.line} ${status === "Survived" ? "" : "(unreached) "}${short(original)}  =>  ${short(replacement)}\n`;
}

mkdirSync("mutation", { recursive: true });
for (const name of positionals.length > 0 ? positionals : Object.keys(AREAS)) {
  const mutants = await mutate(name);
  const having = (...statuses) => mutants.filter(({ status }) => statuses.includes(status));
  const [caught, missed] = [having("Killed", "Timeout"), having("Survived", "NoCoverage")];
  const tried = caught.length + missed.length;
  const places = new Intl.Collator("en", { numeric: true });
  writeFileSync(`mutation/${name}.txt`, missed.map(describe).sort(places.compare).join(""));
  const score = ((100 * caught.length) / tried).toFixed(1);
  console.log(
    `${name}: ${score}%, ${caught.length} of ${tried} mutants caught; ${mutants.length - tried} could not be tried`,
  );
}
