/** Writes every generated file. Run `npm run build` first. */
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { figuresPage } from "./generated/figures.mjs";
import { quickFiles } from "./generated/files.mjs";

for (const [file, content] of Object.entries({ ...quickFiles(), "docs/figures.md": figuresPage() })) {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, content);
}
