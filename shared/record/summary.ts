import { z } from "zod";
import type { Ns } from "../kernel/time.ts";
import type { TraceEvent, ViolationEvent } from "../kernel/trace.ts";
import { VERSION } from "../kernel/version.ts";
import { commonMetrics } from "../network/common-metrics.ts";
import { contextOf, type Scenario } from "../scenario/scenario.ts";

export const RECORD_FORMAT = 1;

/** Of each sort, known and not. The trace has them all. */
const MAX_LISTED_VIOLATIONS = 500;

export const summarySchema = z.object({
  format: z.int(),
  version: z.string(),
  network: z.string(),
  seed: z.number(),
  durationNs: z.int().nonnegative(),
  frames: z.int(),
  digest: z.string(),
  ok: z.boolean(),
  metrics: z.record(z.string(), z.number()),
  violations: z.array(z.custom<ViolationEvent>()),
  violationCount: z.int(),
  /** False for a record saved from a lab that was still running. */
  ended: z.boolean(),
});

export type Summary = z.output<typeof summarySchema>;

/** Counts and metrics, from nothing but the trace. */
export class Tally {
  frames = 0;
  readonly violations = { known: 0, unknown: 0 };
  readonly #scenario: Scenario;
  readonly #startNs: Ns;
  readonly #readers;
  readonly #listed: ViolationEvent[] = [];

  constructor(scenario: Scenario, startNs: Ns = 0) {
    const context = contextOf(scenario);
    this.#scenario = scenario;
    this.#startNs = startNs;
    this.#readers = [scenario.network.metrics.start(context), commonMetrics.start(context)];
  }

  event(event: TraceEvent): void {
    if (event.type === "frame") this.frames++;
    if (event.type === "violation" && this.violations[event.known ? "known" : "unknown"]++ < MAX_LISTED_VIOLATIONS) {
      this.#listed.push(event);
    }
    for (const reader of this.#readers) reader.event(event);
  }

  /** A ratio with nothing yet to divide by reads as 0. */
  metrics(nowNs: Ns): Record<string, number> {
    const values = this.#readers.flatMap((reader) => Object.entries(reader.read(nowNs - this.#startNs)));
    return Object.fromEntries(values.map(([name, value]) => [name, Number.isFinite(value) ? value : 0]));
  }

  summary(durationNs: Ns, digest: string, ended: boolean): Summary {
    return {
      format: RECORD_FORMAT,
      version: VERSION,
      network: this.#scenario.network.name,
      seed: this.#scenario.seed,
      durationNs,
      frames: this.frames,
      digest,
      ok: this.violations.unknown === 0,
      metrics: this.metrics(durationNs),
      violations: [...this.#listed],
      violationCount: this.violations.known + this.violations.unknown,
      ended,
    };
  }
}
