/** No suite runs the benchmarks, so a moved export would break one unseen. */
import { readdirSync } from "node:fs";
import { build } from "esbuild";
import { expect, test } from "vitest";

test("every benchmark finds what it imports from the build", async () => {
  const entryPoints = readdirSync("bench").flatMap((file) => (file.endsWith(".mjs") ? `bench/${file}` : []));
  const options = {
    bundle: true,
    packages: "external",
    platform: "node",
    format: "esm",
    outdir: "unused",
    write: false,
  };
  const { outputFiles } = await build({ ...options, entryPoints, logLevel: "silent" });
  expect(outputFiles).toHaveLength(entryPoints.length);
});
