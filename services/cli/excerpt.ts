/** The record, and the part of it, that `show` and `export` are given. */
import type { Command } from "commander";
import { moment } from "../../shared/fields/fields.ts";
import { parseField } from "../../shared/fields/parse.ts";
import { InputError } from "../../shared/kernel/errors.ts";
import { formatClock, readClock } from "../../shared/kernel/time.ts";
import { openRecord } from "../../shared/record/open.ts";
import type { Excerpt } from "../../shared/report/excerpt.ts";
import { loadRecordedScenario } from "../loader/scenarios.ts";
import { chosenMedia, mediumOption, moduleOption, RECORD_HELP } from "./options.ts";

export interface ExcerptOptions {
  readonly medium?: string;
  readonly from: string;
  readonly to?: string;
  readonly module: readonly string[];
}

export const withExcerptOptions = (command: Command) =>
  command
    .argument("<record>", RECORD_HELP)
    .addOption(mediumOption())
    .option("--from <time>", "the start of the window, such as 90s or 1:30.250", "0s")
    .option("--to <time>", "its end; by default, the record's")
    .addOption(moduleOption());

/** A clock time includes its last digit's whole span, so `--to 1:30` ends just before 1:31. */
const endOf = (given: string) => parseField(moment(), given, ["--to"]) + (readClock(given)?.stepNs ?? 1) - 1;

export async function excerptOf(given: string, options: ExcerptOptions): Promise<Excerpt> {
  const record = await openRecord(given);
  const scenario = await loadRecordedScenario(record, options.module);
  const { endNs } = record;
  const fromNs = parseField(moment(), options.from, ["--from"]);
  const toNs = options.to === undefined ? endNs : endOf(options.to);
  if (fromNs > endNs) throw new InputError(`--from: the record ends at ${formatClock(endNs)}`);
  if (fromNs > toNs) throw new InputError("--from is after --to; swap them");
  return { record, scenario, media: chosenMedia(scenario, options.medium), fromNs, toNs: Math.min(toNs, endNs) };
}
