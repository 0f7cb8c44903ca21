import type { TraceEvent } from "../kernel/trace.ts";
import type { Scenario } from "../scenario/scenario.ts";

const MAX_WARNINGS = 20;
const WARNING_NOTES = new Set(["format-mismatch", "program-warning", "task-fault"]);

/** Signs that a real program or an 8051 task does not do as its user meant. They fail no check, so the verdict shows them apart. */
export class ProgramWarnings {
  readonly #noted = new Set<string>();
  readonly #silent: Map<string, string | undefined>;

  constructor({ nodes }: Scenario) {
    this.#silent = new Map(nodes.flatMap(({ name, exec }) => (exec?.port ? [[name, exec.port]] : [])));
  }

  event(event: TraceEvent): void {
    if (event.type === "frame" && this.#silent.size > 0 && (!event.port || event.port === this.#silent.get(event.from)))
      this.#silent.delete(event.from);
    if (event.type !== "note" || !WARNING_NOTES.has(event.what)) return;
    if (this.#noted.size < MAX_WARNINGS) this.#noted.add(`${event.node}: ${event.text}`);
  }

  get all(): string[] {
    return [...this.#noted, ...[...this.#silent.keys()].map((node) => `${node}: the program sent nothing`)];
  }
}
