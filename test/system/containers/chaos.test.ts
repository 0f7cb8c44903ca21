import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { docker } from "../../support/compose.ts";
import { multidropJson, tempFolder } from "../../support/processes.ts";

const everything = async () =>
  (
    await Promise.all(
      [
        ["ps", "--all"],
        ["network", "ls"],
      ].map((args) => docker(...args, "--quiet")),
    )
  ).map(({ stdout }) => stdout);

test("a campaign builds its image, strikes containers, loses nothing, and leaves nothing behind", async () => {
  const before = await everything();
  const options = ["--real", "containers", "--kills", "8", "--seed", "42", "--out", tempFolder()];
  const report = await multidropJson("chaos", "tieline", ...options);
  expect(report).toMatchObject({ ok: true, kills: 8, lost: 0, replayed: true });
  expect(report.confirmed).toBeGreaterThan(0);
  expect(readdirSync(report.logs)).toEqual(["broker.log", "node-host.log", "node-wallops.log", "wire.log"]);
  expect(await everything()).toEqual(before);
  expect((await docker("images", "--quiet", "multidrop-chaos")).stdout).toBe("");
});
