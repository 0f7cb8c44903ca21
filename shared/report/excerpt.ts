import type { Ns } from "../kernel/time.ts";
import type { RecordReader } from "../record/reader.ts";
import type { Scenario } from "../scenario/scenario.ts";

/** The part of a record that goes into an export. */
export interface Excerpt {
  readonly record: RecordReader;
  readonly scenario: Scenario;
  readonly media: readonly string[];
  readonly fromNs: Ns;
  readonly toNs: Ns;
}
