import { dirname, parse, resolve } from "node:path";
import { LIMITS } from "../fields/limits.ts";
import { takeField } from "../fields/parse.ts";
import { type FieldPath, FieldProblem } from "../fields/problem.ts";
import { describeThrow } from "../kernel/crash.ts";
import { InputError } from "../kernel/errors.ts";
import { isRecord } from "../kernel/json.ts";
import type { Ns } from "../kernel/time.ts";
import type { Network } from "../network/definition.ts";
import { SourceDocument } from "./document.ts";
import { withFolder } from "./exec-settings.ts";
import { located, type Origin, originIn, originOf } from "./origin.ts";
import { blameOverride, isWithin, type Override, valueAt, withOverrides } from "./overrides.ts";
import { resolveScenario } from "./resolve.ts";
import type { Scenario } from "./scenario.ts";
import type { ScenarioNode } from "./scenario-node.ts";
import { readBytes, readCsvFile, readSourceText, readTextFile } from "./text-file.ts";

const ITEM_LIMITS = new Map([
  ["nodes", { most: LIMITS.nodes, noun: "nodes" }],
  ["script", { most: LIMITS.scriptEntries, noun: "entries" }],
]);

/** Whether this is the path of a node's `files`, or of something so many levels within it. */
function isInFiles(path: FieldPath, levels: number): boolean {
  return path.length === 3 + levels && /^nodes files$/i.test(`${path[0]} ${path[2]}`);
}

/** A file is included as text or, on a node's disk, as its very bytes. */
function readerOf(file: string, path: FieldPath): (file: string) => string | Uint8Array {
  if (isInFiles(path, 1)) return readBytes;
  return /\.[ct]sv$/i.test(file) || /^(map|csv)$/i.test(String(path.at(-1))) ? readCsvFile : readTextFile;
}

/** Replaces each `{ include: FILE }` by what `read` gives for it. */
function withIncludes(value: unknown, read: (file: string, path: FieldPath) => unknown, path: FieldPath): unknown {
  if (Array.isArray(value)) return value.map((item, index) => withIncludes(item, read, [...path, index]));
  if (!isRecord(value)) return value;
  const entries = Object.entries(value);
  const [key, file] = entries[0] ?? [];
  if (entries.length !== 1 || key?.toLowerCase() !== "include" || isInFiles(path, 0)) {
    return Object.fromEntries(entries.map(([field, item]) => [field, withIncludes(item, read, [...path, field])]));
  }
  try {
    return read(String(file), path);
  } catch (error) {
    throw error instanceof InputError ? new FieldProblem(path, error.message) : error;
  }
}

/** A real program is found from its scenario's folder, or from one that is named from there. */
function inFolder(node: ScenarioNode, folder: string): ScenarioNode {
  return node.exec ? { ...node, exec: withFolder(node.exec, (given = ".") => resolve(folder, given)) } : node;
}

function standardNodes(document: unknown, networks: readonly Network[]): unknown {
  const bare = { network: valueAt(document, ["network"]), options: valueAt(document, ["options"]) };
  const { network, options } = resolveScenario(bare, networks);
  return network.standardNodes(options);
}

interface Reading {
  readonly includes?: boolean;
  readonly overrides?: readonly Override[];
  /** Where its text is read from, if the file itself lies in an archive. */
  readonly storedAt?: string;
  /** What `--for` gives, which leaves room for a script that outlasts the file's own duration. */
  readonly forNs?: Ns;
}

export interface ScenarioSource {
  /** The file's own contents, unchecked. If it has an origin, its paths are as they are now. */
  readonly written: unknown;
  /** Where the user's module that it names is, if it names one. */
  readonly module: string | undefined;
  /** The scenario file that it was made from, if it is a record's or a finding's. */
  readonly origin: Origin | undefined;
  /** What it gives as its network, unchecked. */
  readonly network: unknown;
  resolve(networks: readonly Network[]): Scenario;
}

/** Reads a file without loading any code. A record's scenario may include no other file. */
export function readScenarioFile(file: string, reading: Reading = {}): ScenarioSource {
  const { includes = true, overrides = [], storedAt, forNs } = reading;
  const document = new SourceDocument(
    readSourceText(file, includes ? LIMITS.fileBytes : LIMITS.recordedScenarioBytes, storedAt),
    file,
    ITEM_LIMITS,
  );
  const value = located(document.value, file);
  const field = (name: string) => {
    const [own] = takeField(isRecord(value) ? value : {}, name);
    return (overrides.findLast((override) => isWithin(override, name)) ?? { value: own }).value;
  };
  const named = field("module");
  const module = typeof named === "string" ? resolve(dirname(file), named) : undefined;
  return {
    written: value,
    module,
    origin: originIn(value),
    network: field("network"),
    resolve: (networks) =>
      document.interpret(() => {
        try {
          const changed = withOverrides(value, overrides, (partial) => standardNodes(partial, networks));
          const read = (named: string, path: FieldPath) => readerOf(named, path)(resolve(dirname(file), named));
          const written = includes ? withIncludes(changed, read, []) : changed;
          const scenario = resolveScenario(written, networks, parse(file).name, forNs);
          const nodes = scenario.nodes.map((node) => inFolder(node, dirname(file)));
          const namesPaths = module !== undefined || nodes.some(({ exec }) => exec);
          const origin = scenario.origin ?? (namesPaths && includes ? originOf(file) : undefined);
          return { ...scenario, module, origin, nodes };
        } catch (error) {
          if (error instanceof InputError || module === undefined)
            throw blameOverride(error, overrides, document.value);
          throw new InputError(`${file}: its module cannot build the network: ${describeThrow(error, module)}`);
        }
      }),
  };
}

export function filesIncludedBy(file: string): string[] {
  const files: string[] = [];
  withIncludes(readScenarioFile(file).written, (named) => files.push(resolve(dirname(file), named)), []);
  return files;
}
