import { expect, onTestFinished, test } from "vitest";
import { NETWORKS } from "../../../services/networks/index.ts";
import { composeFolder, composeUp, NO_WAIT, outputOf } from "../../support/compose.ts";
import { simulate } from "../../support/simulate.ts";
import { stormyScenario } from "../../support/stormy.ts";

test("every network gives the digest of one process with a container for each node, with faults", async () => {
  const scenarios = await Promise.all(NETWORKS.map(({ name }) => stormyScenario(name)));
  const files = Object.fromEntries(
    scenarios.map((scenario) => [`${scenario.network} $torm.json`, JSON.stringify(scenario)]),
  );
  const lab = await composeUp(await composeFolder(files, [...Object.keys(files), "--speed", "max"]), NO_WAIT);
  onTestFinished(lab.down);
  for (const scenario of scenarios) {
    const { status, stdout } = await outputOf(await lab.container(`${scenario.network}-wire`));
    expect(stdout).toContain(`digest ${simulate(scenario).summary.digest}`);
    expect(status).toBe(0);
  }
});
