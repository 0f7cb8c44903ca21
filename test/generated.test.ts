import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { z } from "zod";
import { quickFiles } from "../scripts/generated/files.mjs";
import { locateScenario, shippedScenarios } from "../services/loader/scenarios.ts";
import { SourceDocument } from "../shared/scenario/document.ts";
import { readJson } from "./support/processes.ts";

test.each(Object.entries(quickFiles()))("%s is current", (file, content) => {
  expect(readFileSync(file, "utf8") === content, "run `npm run generate`").toBe(true);
});

test("the JSON Schema takes every shipped scenario, and not a misspelt one", () => {
  const schema = z.fromJSONSchema(readJson("docs/scenario.schema.json"));
  const read = (name) => new SourceDocument(readFileSync(locateScenario(name).file, "utf8"), name).value;
  expect(shippedScenarios().filter((name) => !schema.safeParse(read(name)).success)).toEqual([]);
  for (const wrong of [
    { nodes: { host: { aircarft: 1 } } },
    { script: [{ at: "1s", fault: "flood" }] },
    { duration: 10 },
  ]) {
    expect(schema.safeParse({ network: "tieline", ...wrong }).success).toBe(false);
  }
});
