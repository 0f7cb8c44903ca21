/**
 * The hashes by which a worker tells whether its own copy of a scenario is the campaign's. They hold no code or
 * command.
 */
import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import * as z from "zod";
import { messageOf } from "../../shared/kernel/errors.ts";
import { fingerprint } from "../../shared/kernel/fingerprint.ts";
import { type Scenario, withoutFolders, writeScenario } from "../../shared/scenario/scenario.ts";
import type { Mappings } from "./drafts.ts";

const hashes = z.record(z.string(), z.string());

export const identitySchema = z.object({
  name: z.string(),
  network: z.string(),
  /** A hash of each field of the scenario, by its path. */
  fields: hashes,
  /** A hash of each file that the programs are made of, by a description of the file. */
  files: hashes,
  /** A hash of the frames in a run without faults. Only a scenario with real programs has it. */
  traffic: z.string().optional(),
});

export type Identity = z.output<typeof identitySchema>;

/** These fields name or place the scenario, or are the campaign's to choose. `nodes` is compared field by field. */
const UNCOMPARED = ["name", "summary", "module", "origin", "chaos", "nodes"];

function fieldHashes(scenario: Scenario): Identity["fields"] {
  const written = writeScenario(withoutFolders(scenario));
  const nodes = Object.entries(written.nodes as Mappings);
  const fields = [
    ...Object.entries(written).filter(([field]) => !UNCOMPARED.includes(field)),
    ["nodes", nodes.map(([name]) => name)],
    ...nodes.flatMap(([name, node]) => Object.entries(node).map(([field, value]) => [`nodes.${name}.${field}`, value])),
  ];
  return Object.fromEntries(fields.map(([path, value]) => [path, fingerprint(JSON.stringify(value ?? null))]));
}

async function hashOf(file: string): Promise<string> {
  const hash = createHash("sha256");
  try {
    for await (const piece of createReadStream(file)) hash.update(piece);
    return hash.digest("hex");
  } catch (error) {
    // A program may be executable and yet not readable.
    return (error as NodeJS.ErrnoException).code ?? messageOf(error);
  }
}

export async function identityOf(scenario: Scenario, files: ReadonlyMap<string, string>): Promise<Identity> {
  const hashed: Identity["files"] = {};
  for (const [description, path] of files) hashed[description] = await hashOf(path);
  return { name: scenario.name, network: scenario.network.name, fields: fieldHashes(scenario), files: hashed };
}

/** A file that only the worker has does not count: it may be one that the program writes. */
export function differences(own: Identity, wanted: Identity): string[] {
  if (own.network !== wanted.network) return [`its network is ${own.network}, and not ${wanted.network}`];
  const paths = new Set([...Object.keys(wanted.fields), ...Object.keys(own.fields)]);
  const fields = [...paths].filter((path) => own.fields[path] !== wanted.fields[path]);
  const files = Object.keys(wanted.files).filter((file) => own.files[file] !== wanted.files[file]);
  return [
    ...fields.map((path) => `the field ${path} differs`),
    ...files.map((file) => `${file} ${file in own.files ? "differs" : "is missing"}`),
  ];
}
