import { readFileSync } from "node:fs";
import { join } from "node:path";
import { tempTree } from "./processes.ts";

const example = (name) => readFileSync(join("examples/own-faults", name), "utf8");

/** The module of faults that the manual links to, and its scenario, in a folder of their own. */
export function manualsFaults() {
  const folder = tempTree({ "faults.ts": example("faults.ts"), "scenario.yaml": example("scenario.yaml") });
  return { folder, module: join(folder, "faults.ts"), scenario: join(folder, "scenario.yaml") };
}
