import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { buildImage, composeUp, NO_WAIT } from "../../support/compose.ts";
import { drivingUrl, NOTEBOOK_MODULE } from "../../support/labs.ts";
import { multidrop, tempFile, tempFolder, tempTree } from "../../support/processes.ts";

const LAB = {
  "lab.yaml": "module: main.mjs\nnetwork: notebook\n",
  "main.mjs": 'export { default } from "./lib/notebook.mjs";',
  "lib/notebook.mjs": readFileSync(NOTEBOOK_MODULE),
};

test("a host's bundle runs under Compose as it is, over TLS and with a user's module of two files", async () => {
  await buildImage();
  const out = tempFolder();
  await multidrop(
    "compose",
    join(tempTree(LAB), "lab.yaml"),
    "--plan",
    tempFile("plan.json", { hosts: { solo: { address: "127.0.0.1" } } }),
    "--out",
    out,
  );
  onTestFinished((await composeUp(join(out, "solo"), NO_WAIT)).down);
  const lab = drivingUrl("http://127.0.0.1:8080");
  await lab.untilWell("notebook");
  expect(await lab.do("notebook", "ann", "write", { word: "secure" })).toMatchObject({ ok: true });
  await lab.saveAndReplay("notebook");
});
