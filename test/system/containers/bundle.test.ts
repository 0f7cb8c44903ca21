import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { composeUp, docker } from "../../support/compose.ts";
import { drivingUrl, NOTEBOOK } from "../../support/labs.ts";
import { multidrop, tempFile, tempFolder } from "../../support/processes.ts";

test("a host's bundle runs under Compose as it is, over TLS and with a user's module", async () => {
  const base = process.env.NODE_IMAGE ? ["--build-arg", `NODE_IMAGE=${process.env.NODE_IMAGE}`] : [];
  await docker("build", "--tag", "multidrop:local", "--file", "deploy/Dockerfile", ...base, ".");
  const out = tempFolder();
  await multidrop(
    "compose",
    NOTEBOOK,
    "--plan",
    tempFile("plan.json", { hosts: { solo: { address: "127.0.0.1" } } }),
    "--out",
    out,
  );
  onTestFinished((await composeUp(join(out, "solo"))).down);
  const lab = drivingUrl("http://127.0.0.1:8080");
  await lab.untilWell("notebook");
  expect(await lab.do("notebook", "ann", "write", { word: "secure" })).toMatchObject({ ok: true });
  await lab.saveAndReplay("notebook");
});
