/** The table of docs/planted-bugs.md, as far as each bug's first seed. `bench/planted.mjs` runs the whole campaigns. */
import { execFileSync } from "node:child_process";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { multidrop, readJson, tempFolder } from "../../support/processes.ts";
import { BUILDS } from "./support.ts";

const BUGS = readJson("examples/planted/bugs.json");
const MANUAL = readFileSync("docs/planted-bugs.md", "utf8");
const FOLDER = join(BUILDS, "planted");

beforeAll(() => {
  cpSync("examples/planted", FOLDER, { recursive: true });
  execFileSync("make", ["--always-make"], { cwd: FOLDER });
});

async function campaign(scenario, ...flags) {
  const { stdout } = await multidrop("chaos", join(FOLDER, scenario), "--json", "--out", tempFolder(), ...flags);
  return JSON.parse(stdout);
}

function publishedSeeds({ bug, check }) {
  const [, seeds] = new RegExp(`^\\| \`${bug}\` \\|.* \`${check}\` \\| (\\d+) \\|`, "m").exec(MANUAL);
  return seeds;
}

test.each(BUGS)("$bug is one finding of $check in the seeds that the manual gives", async (bug) => {
  const seeds = ["--seeds", publishedSeeds(bug)];
  const { findings } = await campaign(bug.scenario, ...seeds, "--set", `nodes.program.exec.env.BUG=${bug.bug}`);
  expect(findings).toMatchObject([{ check: bug.check, known: false, firstSeed: Number(seeds[1]) }]);
  const mended = ["--set", "nodes.program.exec.env.BUG=none"];
  expect(await multidrop("run", findings[0].scenario)).toMatchObject({ status: 1 });
  expect(await multidrop("run", findings[0].scenario, ...mended)).toMatchObject({ status: 0 });
});

test.each([...new Set(BUGS.map(({ scenario }) => scenario))])(
  "without a bug, %s has no finding in any of the seeds that its bugs needed",
  async (scenario) => {
    const runs = Math.max(...BUGS.filter((bug) => bug.scenario === scenario).map(publishedSeeds));
    expect(await campaign(scenario, "--seeds", String(runs))).toMatchObject({ runs, ok: true, findings: [] });
  },
);

test("requests that queue behind a delayed one are no finding against a poller that is right", async () => {
  const delay = "script[0]={ at: 0s, fault: delay, from: program, by: 2400ms }";
  expect(await multidrop("run", join(FOLDER, "poller.yaml"), "--set", delay)).toMatchObject({ status: 0 });
});
