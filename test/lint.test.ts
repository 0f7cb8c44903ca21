import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { startProgram, tempFolder } from "./support/processes.ts";

const FORBIDDEN = {
  clock: "export const now = Date.now();",
  timer: "setTimeout(() => {}, 1);",
  random: "export const draw = Math.random();",
  file: 'export { readFileSync } from "node:fs";',
  broker: 'export { connect } from "@nats-io/transport-node";',
  neighbour: 'export { dcm } from "../dcm/network.ts";',
};

test("lint keeps the wall clock, global randomness, I/O and other networks out of protocol code", async () => {
  const root = tempFolder();
  for (const file of ["biome.json", ".gitignore", "scripts/no-math-random.grit"]) cpSync(file, join(root, file));
  mkdirSync(join(root, "services/networks/colan"), { recursive: true });
  for (const [name, code] of Object.entries({ ...FORBIDDEN, harmless: "export const one = Math.abs(-1);" }))
    writeFileSync(join(root, `services/networks/colan/${name}.ts`), `${code}\n`);
  const args = ["lint", "--reporter=github", "services"];
  const { stdout } = await startProgram(resolve("node_modules/.bin/biome"), args, { cwd: root }).ended;
  const refused = [...stdout.matchAll(/^::error .*colan.(\w+)\.ts/gm)].map(([, name]) => name);
  expect(new Set(refused)).toEqual(new Set(Object.keys(FORBIDDEN)));
});
