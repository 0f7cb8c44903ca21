import { readFileSync } from "node:fs";
import { join } from "node:path";

export const readEnv = (...path) =>
  Object.fromEntries(
    readFileSync(join(...path), "utf8")
      .trim()
      .split("\n")
      .map((line) => line.split("=")),
  );
