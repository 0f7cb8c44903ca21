/** The record, and the part of it, that `show` and `export` are given. */
import type { Command } from "commander";
import { duration } from "../../shared/fields/fields.ts";
import { parseField } from "../../shared/fields/parse.ts";
import { InputError } from "../../shared/kernel/errors.ts";
import { formatClock, MILLISECOND } from "../../shared/kernel/time.ts";
import { RecordReader } from "../../shared/record/reader.ts";
import type { Excerpt } from "../../shared/report/excerpt.ts";
import { loadRecordedScenario } from "../loader/scenarios.ts";
import { chosenMedia, mediumOption, moduleOption } from "./options.ts";

export interface ExcerptOptions {
  readonly medium?: string;
  readonly from: string;
  readonly to?: string;
  readonly module: readonly string[];
}

export const withExcerptOptions = (command: Command) =>
  command
    .argument("<dir>", "a record")
    .addOption(mediumOption())
    .option("--from <time>", "the start of the window", "0s")
    .option("--to <time>", "its end; by default, the record's")
    .addOption(moduleOption());

/** A time may also be copied from a timeline, as `0:01:02.250`. */
function timeOf(given: string, flag: string): number {
  const clock = /^(\d+):([0-5]\d):([0-5]\d)(?:\.(\d{1,3}))?$/.exec(given);
  if (!clock) return parseField(duration(), given, [flag]);
  const [, hours, minutes, seconds, fraction = ""] = clock;
  const ms = ((Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000 + Number(fraction.padEnd(3, "0"));
  // A clock's time is rounded down, so the window's end takes in all of that millisecond.
  return parseField(duration(), `${ms}ms`, [flag]) + (flag === "--to" ? MILLISECOND - 1 : 0);
}

export async function excerptOf(folder: string, options: ExcerptOptions): Promise<Excerpt> {
  const record = new RecordReader(folder);
  const scenario = await loadRecordedScenario(record, options.module);
  const { endNs } = record;
  const fromNs = timeOf(options.from, "--from");
  const toNs = options.to === undefined ? endNs : timeOf(options.to, "--to");
  if (fromNs > endNs) throw new InputError(`--from: the record ends at ${formatClock(endNs)}`);
  if (fromNs > toNs) throw new InputError("--from is after --to; swap them");
  return { record, scenario, media: chosenMedia(scenario, options.medium), fromNs, toNs: Math.min(toNs, endNs) };
}
