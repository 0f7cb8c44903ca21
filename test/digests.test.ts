/** Pins the trace of every shipped scenario. `npm run digests` rewrites the list; the commit must say why it changed. */
import { expect, test } from "vitest";
import { loadScenario, shippedScenarios } from "../services/loader/scenarios.ts";
import { runToEnd } from "../shared/record/run-to-end.ts";

test("every shipped scenario gives its pinned digest", async () => {
  const lines = [];
  for (const name of shippedScenarios()) lines.push(`${(await runToEnd(await loadScenario(name))).digest}  ${name}\n`);
  await expect(lines.join("")).toMatchFileSnapshot("digests.txt");
});
