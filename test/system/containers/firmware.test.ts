import { expect, onTestFinished, test } from "vitest";
import { composeFolder, composeUp, NO_WAIT, outputOf } from "../../support/compose.ts";
import { read, TEMPLATE, told, uno } from "../avr/support.ts";

test("the image runs a board's firmware, with the digest of one process", async () => {
  const files = { "scenario.yaml": read(TEMPLATE), "sketch.hex": uno.code };
  const { digest } = await told("run", TEMPLATE);
  const lab = await composeUp(await composeFolder(files, ["scenario.yaml", "--speed", "max"]), NO_WAIT);
  onTestFinished(lab.down);
  const { status, stdout } = await outputOf(await lab.container("rs485-wire"));
  expect([status, stdout]).toEqual([0, expect.stringContaining(`digest ${digest}`)]);
});
