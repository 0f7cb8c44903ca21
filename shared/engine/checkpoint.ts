import type { Files } from "../kernel/disk.ts";
import type { JsonObject } from "../kernel/json.ts";
import type { Ns } from "../kernel/time.ts";
import type { Scenario } from "../scenario/scenario.ts";

export interface ActiveFault {
  /** Written as in a script. */
  readonly fault: JsonObject;
  readonly endsAtNs?: Ns;
  /** For a fault that waits for frames, how many more it will act on. */
  readonly framesLeft?: number;
  /** The name of the lasting fault that it belongs to. */
  readonly causedBy?: string;
  /** The warning to give if it never meets a frame. */
  readonly unmet?: string;
}

/** What survives a restart of the wire, beside the disks. The script's position follows from `t`. */
export interface Checkpoint {
  readonly epoch: number;
  /** Every event up to and including this instant has happened. */
  readonly t: Ns;
  readonly faults: readonly ActiveFault[];
  /** The warnings that cannot be worked out from the trace, such as those for faults that have had no effect. */
  readonly warnings?: readonly string[];
  /** Nodes whose process is gone. */
  readonly absent: readonly string[];
  /** Commands that are still owed a result. */
  readonly unanswered: readonly { readonly node: string; readonly do: string }[];
  /** The verdict so far: the counts, and the nodes that a real program has connected to. Release 0.1.0 stored neither. */
  readonly violations?: { readonly known: number; readonly unknown: number };
  readonly reached?: readonly string[];
  /** How often each check has judged. Releases up to 0.2.0 did not count. */
  readonly judged?: Readonly<Record<string, number>>;
}

export function initialDisks(scenario: Scenario): Map<string, Files> {
  return new Map(
    scenario.nodes.map(({ name, type, settings, files }) => [
      name,
      new Map([...Object.entries(type.files?.(settings) ?? {}), ...files]),
    ]),
  );
}
