/** What a scenario may say of each source: constant values, a CSV track, or some of each. */
import * as z from "zod";
import { csvText } from "../../../../shared/fields/csv.ts";
import { decimalField } from "../../../../shared/fields/csv-numbers.ts";
import { duration, flag } from "../../../../shared/fields/fields.ts";
import { parseField, writeFields } from "../../../../shared/fields/parse.ts";
import { FieldProblem } from "../../../../shared/fields/problem.ts";
import type { TableSettings } from "../../../../shared/fields/series-table.ts";
import type { Ns } from "../../../../shared/kernel/time.ts";
import { nodesOfType, type RunContext } from "../../../../shared/network/definition.ts";
import type { Source } from "../blocks.ts";
import { SOURCES } from "../sources.ts";
import { isQuantity, QUANTITIES } from "../units.ts";
import { type RecordedTrack, readTrack, trackAt } from "./track.ts";
import { VALUE_FIELDS, type Values } from "./values.ts";

export type Feed = Values & Partial<TableSettings> & { readonly interpolate?: boolean };

export type Feeds = Readonly<Partial<Record<Source, Feed>>>;

const FILE_FIELDS = { csv: csvText().optional(), decimal: decimalField };
const TRACK_FIELDS = { ...FILE_FIELDS, every: duration(1).optional(), interpolate: flag().optional() };

const trackOf = (source: Source, { csv, every, decimal }: Feed): RecordedTrack | undefined =>
  csv === undefined ? undefined : readTrack(source, { csv, every, decimal });

function check(source: Source, feed: Feed): Feed {
  const track = trackOf(source, feed);
  const twice = track?.fields.find((field) => field in feed);
  if (twice) throw new FieldProblem([twice], "is a column of the CSV too; give it in one place");
  const idle = track ? undefined : Object.keys(TRACK_FIELDS).find((field) => field in feed);
  if (idle) throw new FieldProblem([idle], "says how to read a track; add csv: { include: FILE }");
  return feed;
}

function feedField(source: Source) {
  const { title, fields } = SOURCES[source];
  const schema = z.object({ ...VALUE_FIELDS[source], ...(source === "adage" ? FILE_FIELDS : TRACK_FIELDS) });
  const names = fields.map((name) => (isQuantity(name) ? `${name} (${QUANTITIES[name].unit})` : name));
  return z
    .codec(z.unknown(), z.custom<Feed>(), {
      decode(given, context) {
        try {
          // An included file arrives as its text.
          return check(source, parseField(schema, typeof given === "string" ? { csv: given } : given, []));
        } catch (error) {
          if (!(error instanceof FieldProblem)) throw error;
          context.issues.push({ code: "custom", message: error.reason, path: [...error.path], input: given });
          return z.NEVER;
        }
      },
      encode: (feed) => writeFields(schema, feed),
    })
    .optional()
    .describe(`What the ${title} gives: { include: FILE.csv }, or a mapping with csv and any of ${names.join(", ")}`);
}

export const feedSettings = { hw316: feedField("hw316"), tds: feedField("tds"), adage: feedField("adage") };

/** Gives what a source's settings feed it at any time. */
export function feedReader(source: Source, feed: Feed = {}): (t: Ns) => Values {
  const { csv, every, decimal, interpolate = false, ...constants } = feed;
  const track = trackOf(source, feed);
  return (t) => ({ ...constants, ...(track && trackAt(track, t, interpolate)) });
}

/**
 * Warns of a track that lacks a column, perhaps because of a misspelt heading. The missing values would come from the
 * built-in flight, which does not match the track.
 */
export function feedWarnings(context: RunContext): string[] {
  return nodesOfType<Feeds>(context, "wallops").flatMap(({ name, settings }) =>
    (["hw316", "tds"] as const).flatMap((source) => {
      const feed = settings[source] ?? {};
      const track = trackOf(source, feed);
      const missing = SOURCES[source].fields.filter((field) => !track?.fields.includes(field) && !(field in feed));
      if (!track || missing.length === 0) return [];
      return `${name}: the CSV of ${source} has no column for ${missing.join(", ")}, which the built-in flight gives instead; add the column, or a constant beside csv`;
    }),
  );
}
