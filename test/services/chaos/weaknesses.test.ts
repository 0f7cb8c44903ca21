import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { loadScenario, shippedScenarios } from "../../../services/loader/scenarios.ts";
import { HISTORICAL } from "../../../services/networks/index.ts";
import { simulate } from "../../support/simulate.ts";

const SCENARIOS = shippedScenarios().filter((name) => name.startsWith("weakness-"));

test.each(SCENARIOS)("%s shows that weakness and nothing else, and the manual explains it", async (name) => {
  const scenario = await loadScenario(name);
  const shown = simulate(scenario).violations.map(({ weakness }) => `weakness-${scenario.network.name}-${weakness}`);
  expect([...new Set(shown)]).toEqual([name]);
  expect(scenario.script.length).toBeLessThanOrEqual(3);
  expect(readFileSync("docs/weaknesses.md", "utf8")).toContain(`\`${name}\``);
});

// That of rs485 takes a real program, and is tested with one.
test.each(HISTORICAL)("every weakness that $name declares has a scenario", ({ weaknesses }) => {
  // Networks that stand on one link share its weaknesses, and their scenarios.
  const shown = SCENARIOS.map((name) => name.replace(/^weakness-[^-]+-/, ""));
  expect(shown).toEqual(expect.arrayContaining(Object.keys(weaknesses)));
});
