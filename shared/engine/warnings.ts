import type { FaultEvent, TraceEvent } from "../kernel/trace.ts";
import { isWholeCut, partingOf, placeOfTap } from "../media/topology.ts";
import type { Scenario } from "../scenario/scenario.ts";

const MAX_WARNINGS = 20;
const WARNING_NOTES = new Set(["format-mismatch", "program-warning", "task-fault"]);

/** Signs that a real program, an 8051 task or a fault does not do as its user meant. They fail no check, so the verdict shows them apart. */
export class Warnings {
  readonly #noted = new Set<string>();
  readonly #silent: Map<string, string | undefined>;
  readonly #media: Scenario["media"];

  constructor({ nodes, media }: Scenario) {
    this.#media = media;
    this.#silent = new Map(nodes.flatMap(({ name, exec }) => (exec?.port ? [[name, exec.port]] : [])));
  }

  event(event: TraceEvent): void {
    if (event.type === "frame" && this.#silent.size > 0 && (!event.port || event.port === this.#silent.get(event.from)))
      this.#silent.delete(event.from);
    if (event.type === "note" && WARNING_NOTES.has(event.what)) this.#warn(`${event.node}: ${event.text}`);
    if (event.type === "fault" && event.fault === "cut" && event.phase === "start") this.#checkCut(event);
  }

  get all(): string[] {
    return [...this.#noted, ...[...this.#silent.keys()].map((node) => `${node}: the program sent nothing`)];
  }

  #warn(warning: string): void {
    if (this.#noted.size < MAX_WARNINGS) this.#noted.add(warning);
  }

  /** A network would seem to have survived a cut that did nothing. */
  #checkCut(cut: FaultEvent): void {
    const spec = this.#media[cut.medium ?? ""];
    if (!spec || isWholeCut(cut)) return;
    const parts = partingOf(spec, cut);
    if (spec.taps.some((_, index) => parts(placeOfTap(spec, 0), placeOfTap(spec, index)))) return;
    const where = cut.after === undefined ? `at ${cut.position} m` : `after ${cut.after}`;
    this.#warn(`${cut.medium}: the cut ${where} parts no nodes; move it, or give the nodes other positions`);
  }
}
