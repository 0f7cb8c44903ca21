import { createWriteStream, existsSync, renameSync, rmSync, statSync } from "node:fs";
import { dirname, extname, join } from "node:path";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import type { Command } from "commander";
import { matchName } from "../../shared/fields/problem.ts";
import { required } from "../../shared/kernel/assert.ts";
import { InputError } from "../../shared/kernel/errors.ts";
import { formatClock } from "../../shared/kernel/time.ts";
import { makeFolder, requireWritableFile, writeFailure } from "../../shared/process/writing.ts";
import { RECORD_FILES } from "../../shared/record/writer.ts";
import { FORMATS } from "../../shared/report/formats.ts";
import { realPath } from "../../shared/scenario/origin.ts";
import { type ExcerptOptions, excerptOf, withExcerptOptions } from "./excerpt.ts";
import { stdout, tell } from "./output.ts";

interface Options extends ExcerptOptions {
  readonly format?: string;
  readonly out: string;
}

/** A file that is already there is replaced only by a whole one. */
async function writeWhole(file: string, pieces: Iterable<Uint8Array | string>): Promise<void> {
  if (file === "-") return pipeline(Readable.from(pieces), stdout);
  let draft: string | undefined;
  try {
    const existing = statSync(file, { throwIfNoEntry: false });
    makeFolder(dirname(file));
    // A pipe or a device is written as it is.
    draft = existing && !existing.isFile() ? undefined : `${file}.${process.pid}.part`;
    await pipeline(Readable.from(pieces), createWriteStream(draft ?? file));
    if (draft) renameSync(draft, file);
  } catch (error) {
    if (draft && existsSync(draft)) rmSync(draft);
    throw writeFailure(file, error);
  }
}

function refuseToReplaceRecord(record: string, out: string): void {
  const isOut = (file: string) => realPath(file) === realPath(out);
  if (isOut(record)) throw new InputError(`--out: ${out} is the record itself; choose another file`);
  if (Object.values(RECORD_FILES).some((file) => isOut(join(record, file)))) {
    throw new InputError(`--out: ${out} is part of the record; choose another file`);
  }
}

async function exportRecord(given: string, options: Options): Promise<void> {
  const format = matchName(options.format ?? extname(options.out).slice(1), Object.keys(FORMATS), "format", [
    "--format",
  ]);
  if (options.out !== "-") {
    refuseToReplaceRecord(given, options.out);
    requireWritableFile(options.out, options.out);
  }
  const excerpt = await excerptOf(given, options);
  const { record } = excerpt;
  if (!record.summary) tell(`The record was cut off; it is exported as far as ${formatClock(record.endNs)}.`);
  await writeWhole(options.out, required(FORMATS[format], "a format")(excerpt));
}

export function register(program: Command): void {
  withExcerptOptions(program.command("export"))
    .description("make a capture or a report from a record")
    .option("--format <name>", `${Object.keys(FORMATS).join(", ")}; by default, the file's extension`)
    .requiredOption("--out <file>", 'where to write it, or "-" for standard output')
    .action(exportRecord);
}
