/** Finds where a user's module failed to load. */
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { placeOf } from "../../shared/kernel/crash.ts";
import { isTypeScript } from "../../shared/process/typescript.ts";

const RELATIVE_IMPORT = /\b(?:from|import)\s*["'](\.\.?\/[^"']+)["']/g;
const MAX_FILES_CHECKED = 100;

/** Node prints the place of a syntax error, or of a missing export, as the first line. */
function headingOf(text: string): { file: string; line: string } | undefined {
  const [, file, line] = /^(file:\/\/.*|\/.*|[A-Z]:\\.*):(\d+)\r?\n/.exec(text) ?? [];
  return file && line ? { file: file.startsWith("file:") ? fileURLToPath(file) : file, line } : undefined;
}

/** The error from `import` has no place, but `node --check` gives one and runs nothing. */
function syntaxErrorIn(module: string): ReturnType<typeof headingOf> {
  const files = new Set([module]);
  for (const file of files) {
    const found = isTypeScript(file)
      ? undefined
      : headingOf(spawnSync(process.execPath, ["--check", file], { encoding: "utf8" }).stderr ?? "");
    if (found || files.size > MAX_FILES_CHECKED) return found;
    for (const [, imported = ""] of readFileSync(file, "utf8").matchAll(RELATIVE_IMPORT)) {
      const path = resolve(dirname(file), imported);
      if (/\.[cm]?[jt]s$/.test(path) && existsSync(path)) files.add(path);
    }
  }
  return undefined;
}

/** As `file:line`, relative to the module's folder. */
export function placeOfLoadFailure(error: unknown, module: string): string | undefined {
  const thrownAt = placeOf(error, module);
  if (thrownAt && /:\d+$/.test(thrownAt)) return thrownAt;
  if (!(error instanceof SyntaxError)) return undefined;
  const found = headingOf(error.stack ?? "") ?? syntaxErrorIn(module);
  return found && `${relative(dirname(module), found.file)}:${found.line}`;
}
