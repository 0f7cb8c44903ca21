import { once } from "node:events";
import type { Command } from "commander";
import { checkList } from "../../shared/engine/check-plan.ts";
import { formatClock } from "../../shared/kernel/time.ts";
import type { Excerpt } from "../../shared/report/excerpt.ts";
import type { Moment } from "../../shared/report/moments.ts";
import { Timeline } from "../../shared/report/timeline.ts";
import { rowWriter } from "../../shared/report/timeline-text.ts";
import { verdictText } from "../../shared/text/verdict.ts";
import { type ExcerptOptions, excerptOf, withExcerptOptions } from "./excerpt.ts";
import { print, stdout, tell } from "./output.ts";

const CHARACTERS_A_WRITE = 16_384;

interface Options extends ExcerptOptions {
  readonly notes?: boolean;
}

function* momentsIn({ record, scenario, fromNs, toNs }: Excerpt): Generator<Moment> {
  const timeline = new Timeline(scenario, fromNs);
  for (const event of record.trace()) {
    if (event.t > toNs) break;
    yield* timeline.event(event);
  }
  yield* timeline.end(toNs);
}

/** The trace is read only once, so the columns are made wide enough for whatever may send. */
function senders({ scenario, media, toNs }: Excerpt) {
  return media.flatMap((medium) => {
    const taps = scenario.media[medium]?.taps ?? [];
    const hasTwins = (node: string) => taps.filter((tap) => tap.node === node).length > 1;
    return taps.map(({ node, port }) => ({ t: toNs, medium, node: hasTwins(node) ? `${node} ${port}` : node }));
  });
}

/** Waits for a slow reader, such as a pager, so that memory stays bounded. */
async function write(text: string): Promise<void> {
  if (!stdout.write(text)) await once(stdout, "drain");
}

async function printMoments(excerpt: Excerpt, notes = false): Promise<void> {
  const row = rowWriter(senders(excerpt));
  let text = "";
  try {
    for (const moment of momentsIn(excerpt)) {
      if (moment.type === "note" && !notes) continue;
      if (moment.type === "frame" && !excerpt.media.includes(moment.medium ?? "")) continue;
      text += `${row(moment)}\n`;
      if (text.length < CHARACTERS_A_WRITE) continue;
      await write(text);
      text = "";
    }
  } finally {
    // What lies before a damaged line is worth seeing too.
    await write(text);
  }
}

function verdictOf({ record, scenario }: Excerpt): string[] {
  const { summary } = record;
  if (!summary) return [`The record was cut off at ${formatClock(record.endNs)}, so the run has no verdict.`];
  return verdictText({ ...summary, checks: summary.checks ?? checkList(scenario) });
}

async function show(given: string, options: Options): Promise<void> {
  const excerpt = await excerptOf(given, options);
  const missing = excerpt.record.summary?.firstLine;
  if (missing) tell(`The record was saved with --recent, and lacks the first ${missing} lines of its trace.`);
  await printMoments(excerpt, options.notes);
  print("", ...verdictOf(excerpt));
}

export function register(program: Command): void {
  withExcerptOptions(program.command("show"))
    .description("print a record's frames, faults, printed lines, results and violations, in order")
    .option("--notes", "also the notes that nodes make for their network's checks")
    .action(show);
}
