/** Users' TypeScript, read in one way on every Node. Only types are removed, so each line keeps its number. */
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename } from "node:path";
import { InputError, messageOf } from "../kernel/errors.ts";

export const isTypeScript = (path: string) => /\.m?ts$/.test(path);

/** TypeScript lets `./x.js` stand for `./x.ts`. */
export function sourceFileFor(path: string): string {
  const source = path.replace(/\.(m?)js$/, ".$1ts");
  return !existsSync(path) && existsSync(source) ? source : path;
}

export function readAsJavaScript(path: string): string {
  const text = readFileSync(path, "utf8");
  if (!isTypeScript(path)) return text;
  // Loaded only when needed, and without waiting, since Node's module hooks may be synchronous.
  const { transform }: typeof import("sucrase") = createRequire(import.meta.url)("sucrase");
  try {
    return transform(text, { transforms: ["typescript"], disableESTransforms: true }).code;
  } catch (error) {
    throw new InputError(messageOf(error).replace(/\((\d+):\d+\)$/, (_, line) => `(${basename(path)}:${line})`));
  }
}
