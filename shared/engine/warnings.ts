import { ask, type Fault } from "../faults/kind.ts";
import type { TraceEvent } from "../kernel/trace.ts";
import { wiringOf } from "../scenario/faults.ts";
import { guestOf } from "../scenario/guests.ts";
import type { Scenario } from "../scenario/scenario.ts";
import type { Checkpoint } from "./checkpoint.ts";
import { foreseenWarning } from "./fault-warnings.ts";
import { guestNoun } from "./guest-words.ts";

export const MAX_WARNINGS = 20;
const WARNING_NOTES = new Set(["format-mismatch", "program-warning", "task-fault"]);

/** The faults of a script that can be known to have no effect without running it. */
export function faultWarnings(scenario: Scenario): string[] {
  const wiring = wiringOf(scenario);
  const foresee = (fault: Fault) => ask(fault.kind, "noEffect", scenario.module, () => foreseenWarning(fault, wiring));
  const warnings = scenario.script.flatMap(({ action }) => ("fault" in action && foresee(action)) || []);
  return [...new Set(warnings)].slice(0, MAX_WARNINGS);
}

/** Signs that a real program, an 8051 task or a fault does not do as its user meant. They fail no check, so the verdict shows them apart. */
export class Warnings {
  readonly #noted = new Set<string>();
  readonly #nodes: Scenario["nodes"];
  readonly #silent: Map<string, string | undefined>;

  constructor({ nodes }: Scenario) {
    this.#nodes = nodes;
    this.#silent = new Map(nodes.map((node) => [node.name, guestOf(node)?.port] as const).filter(([, port]) => port));
  }

  event(event: TraceEvent): void {
    if (event.type === "frame" && this.#silent.size > 0 && (!event.port || event.port === this.#silent.get(event.from)))
      this.#silent.delete(event.from);
    if (event.type === "note" && WARNING_NOTES.has(event.what)) this.#warn(`${event.node}: ${event.text}`);
  }

  /** A fault that is in force may yet meet a frame, unless the run has ended. */
  all(checkpoint: Checkpoint | undefined, ended: boolean): string[] {
    const unmet = ended ? (checkpoint?.faults.flatMap((fault) => fault.unmet ?? []) ?? []) : [];
    const ofFaults = [...new Set([...(checkpoint?.warnings ?? []), ...unmet])].slice(0, MAX_WARNINGS);
    return [
      ...this.#noted,
      ...ofFaults,
      ...[...this.#silent.keys()].map((node) => `${node}: the ${guestNoun({ nodes: this.#nodes }, node)} sent nothing`),
    ];
  }

  #warn(warning: string): void {
    if (this.#noted.size < MAX_WARNINGS) this.#noted.add(warning);
  }
}
