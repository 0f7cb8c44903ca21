import { dirname, parse, resolve } from "node:path";
import { InputError } from "../kernel/errors.ts";
import { isRecord } from "../kernel/json.ts";
import type { Network } from "../network/definition.ts";
import { SourceDocument } from "./document.ts";
import { takeField } from "./parse.ts";
import { type FieldPath, FieldProblem } from "./problem.ts";
import { resolveScenario } from "./resolve.ts";
import type { Scenario } from "./scenario.ts";
import { readTextFile } from "./text-file.ts";

/** Replaces each `{ include: FILE }` by that file's text. */
function withIncludes(value: unknown, folder: string, path: FieldPath): unknown {
  if (Array.isArray(value)) return value.map((item, index) => withIncludes(item, folder, [...path, index]));
  if (!isRecord(value)) return value;
  const entries = Object.entries(value);
  const [key, file] = entries[0] ?? [];
  if (entries.length !== 1 || key?.toLowerCase() !== "include" || path.at(-1) === "files") {
    return Object.fromEntries(entries.map(([field, item]) => [field, withIncludes(item, folder, [...path, field])]));
  }
  try {
    return readTextFile(resolve(folder, String(file)));
  } catch (error) {
    throw error instanceof InputError ? new FieldProblem(path, error.message) : error;
  }
}

export interface ScenarioSource {
  /** Where the user's module that it names is, if it names one. */
  readonly module: string | undefined;
  resolve(networks: readonly Network[]): Scenario;
}

/** Reads a file without loading any code. A record's scenario may include no other file. */
export function readScenarioFile(file: string, { includes = true } = {}): ScenarioSource {
  const document = new SourceDocument(readTextFile(file), file);
  const [named] = takeField(isRecord(document.value) ? document.value : {}, "module");
  const module = typeof named === "string" ? resolve(dirname(file), named) : undefined;
  return {
    module,
    resolve: (networks) =>
      document.interpret(() => {
        const written = includes ? withIncludes(document.value, dirname(file), []) : document.value;
        return { ...resolveScenario(written, networks, parse(file).name), module };
      }),
  };
}
