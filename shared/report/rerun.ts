/** The scenario and the commands with which the reader of a report, who has the project but no record, runs it again. */
import { Document, isMap, isSeq } from "yaml";
import { isRecord, type JsonObject } from "../kernel/json.ts";
import { type Origin, projectOf, seenFrom } from "../scenario/origin.ts";
import { shellWord } from "../text/shell-word.ts";
import type { Rerun } from "./model.ts";

/** It holds the largest firmware, and a browser still lays it out at once. */
const MAX_CHARACTERS = 2_000_000;

export const runCommand = (scenario: string) => `multidrop run ${shellWord(scenario)}`;

/** A line for each node and each entry, unless it holds lines of text. */
export function toShortYaml(written: JsonObject): string {
  const document = new Document(written, { aliasDuplicateObjects: false });
  for (const part of ["nodes", "media", "script"].map((key) => document.get(key))) {
    const items = isSeq(part) ? part.items : isMap(part) ? part.items.map(({ value }) => value) : [];
    for (const item of items) if (isMap(item)) item.flow = !JSON.stringify(item).includes("\\n");
  }
  return document.toString({ lineWidth: 0 });
}

/** Its paths start from the top of the project, so they hold in any copy of it, and say nothing of this machine. */
export function rerunOf(file: string, written: JsonObject, origin: Origin | undefined): Rerun {
  const document = origin ? seenFrom(projectOf(origin), written, origin) : written;
  return {
    file,
    yaml: JSON.stringify(document).length <= MAX_CHARACTERS ? toShortYaml(document) : undefined,
    origin: isRecord(document.origin) ? String(document.origin.file) : undefined,
    commands: [runCommand(file)],
  };
}
