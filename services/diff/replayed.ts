/** A replay's first difference, in the words that `diff` has for two records. */
import { InputError } from "../../shared/kernel/errors.ts";
import type { TraceEvent } from "../../shared/kernel/trace.ts";
import type { RecordReader } from "../../shared/record/reader.ts";
import type { Difference } from "../../shared/record/replay.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { diverge } from "./divergence.ts";
import { divergenceLines } from "./text.ts";

const CONTEXT = 2;

/** `onward` is what the replay gave from that line on. */
export function differenceLines(
  record: RecordReader,
  scenario: Scenario,
  { line, recorded, replayed }: Difference,
  onward: readonly TraceEvent[],
): string[] {
  function* replayedEvents(): Generator<TraceEvent, void> {
    const shared = record.trace();
    for (let count = 1; count < line; count++) yield shared.next().value as TraceEvent;
    yield* onward;
  }
  try {
    const found = diverge({ scenario, events: () => record.trace() }, { scenario, events: replayedEvents }, CONTEXT);
    if (found?.line === line) return divergenceLines(found, ["recorded", "replayed"]);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  // The record is damaged, or only the spelling of a line has changed.
  return [`  recorded  ${recorded ?? "(the end)"}`, `  replayed  ${replayed ?? "(the end)"}`];
}
