import assert from "node:assert/strict";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { loadScenario, runScenario } from "multidrop";

const scenario = await loadScenario(fileURLToPath(new URL("scenario.yaml", import.meta.url)));

for (const seed of [1, 2, 3]) {
  test(`every check and expectation holds with seed ${seed}`, async () => {
    const { ok, frames, violations } = await runScenario({ ...scenario, seed });
    assert.deepEqual(violations, []);
    assert.ok(ok && frames > 0);
  });
}
