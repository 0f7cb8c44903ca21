import type { Files } from "../../shared/kernel/disk.ts";
import type { JsonObject } from "../../shared/kernel/json.ts";
import type { Ns } from "../../shared/kernel/time.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";

export interface ActiveFault {
  /** Written as in a script. */
  readonly fault: JsonObject;
  readonly endsAtNs?: Ns;
}

/** What survives a restart of the wire, beside the disks. The script's position follows from `t`. */
export interface Checkpoint {
  readonly epoch: number;
  /** Every event up to and including this instant has happened. */
  readonly t: Ns;
  readonly faults: readonly ActiveFault[];
  /** Nodes whose process is gone. */
  readonly absent: readonly string[];
  /** Commands that are still owed a result. */
  readonly unanswered: readonly { readonly node: string; readonly do: string }[];
}

export function initialDisks(scenario: Scenario): Map<string, Files> {
  return new Map(
    scenario.nodes.map(({ name, type, settings, files }) => [
      name,
      new Map([...Object.entries(type.files?.(settings) ?? {}), ...files]),
    ]),
  );
}
