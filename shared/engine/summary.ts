import * as z from "zod";
import { guarded } from "../kernel/crash.ts";
import type { Ns } from "../kernel/time.ts";
import type { TraceEvent, ViolationEvent } from "../kernel/trace.ts";
import { VERSION } from "../kernel/version.ts";
import { type Assembler, NO_FRAMES, overdue, type WholeFrame } from "../network/assembly.ts";
import { commonMetrics, metricSummaries } from "../network/common-metrics.ts";
import type { MetricValues } from "../network/definition.ts";
import { hasGuest } from "../scenario/guests.ts";
import { contextOf, type Scenario } from "../scenario/scenario.ts";
import { type CheckList, checkList, checkListSchema, withJudged } from "./check-plan.ts";
import type { Checkpoint } from "./checkpoint.ts";
import { Warnings } from "./warnings.ts";

export const RECORD_FORMAT = 1;

/** A summary lists at most this many known violations, and as many others. The trace has them all. */
const MAX_LISTED_VIOLATIONS = 500;

export const metricValues = z.record(z.string(), z.number().nullable());

/** A summary as it is read from a record. Those of release 0.1.0 have no `checks`. */
export const summarySchema = z.object({
  format: z.int(),
  version: z.string(),
  network: z.string(),
  seed: z.number(),
  durationNs: z.int().nonnegative(),
  frames: z.int(),
  digest: z.string(),
  ok: z.boolean(),
  metrics: metricValues,
  checks: checkListSchema.optional(),
  violations: z.array(z.custom<ViolationEvent>()),
  violationCount: z.int(),
  /** False for a run that was abandoned, and for a record saved from a lab that was still running. */
  ended: z.boolean(),
  /** Why the run could not go on. It is then not `ok`. */
  abandoned: z.string().optional(),
  warnings: z.array(z.string()).optional(),
  /** From `save --recent`: how many lines the trace lacks at its start. Frames, metrics and the digest lack them too. */
  firstLine: z.int().nonnegative().optional(),
});

export type StoredSummary = z.output<typeof summarySchema>;

/** A run's verdict, metrics and digest, as `run --json` prints them. */
export type Summary = StoredSummary & { checks: CheckList };

/** The part of a summary that judges the run. */
export type Verdict = Pick<
  Summary,
  "ok" | "checks" | "violations" | "violationCount" | "ended" | "abandoned" | "warnings"
>;

/** The state of a run, as far as a verdict needs it. A `Run` satisfies this. */
export interface Standing {
  readonly scenario: Scenario;
  readonly now: Ns;
  readonly ended: boolean;
  readonly abandoned?: string | undefined;
  /** The checkpoint has what the trace cannot show: what was judged, and which faults have had no effect. */
  readonly checkpoint?: Checkpoint;
}

/** Counts and metrics, from nothing but the trace. */
export class Tally {
  frames = 0;
  readonly violations: { known: number; unknown: number };
  /** The nodes to which a real program has connected. */
  readonly reached: Set<string>;
  readonly #scenario: Scenario;
  readonly #startNs: Ns;
  readonly #readers;
  readonly #assembler: Assembler | undefined;
  readonly #warnings: Warnings;
  readonly #listed: ViolationEvent[] = [];

  /**
   * Given a checkpoint, it carries on that verdict, and counts frames and metrics from there. With `inRun`, the caller
   * gives it the whole frames that the checks get; otherwise it puts them together itself.
   */
  constructor(scenario: Scenario, from?: Checkpoint, { inRun = false } = {}) {
    const context = contextOf(scenario);
    this.violations = { known: 0, unknown: 0, ...from?.violations };
    this.reached = new Set(from?.reached);
    this.#scenario = scenario;
    this.#warnings = new Warnings(scenario);
    this.#startNs = from?.t ?? 0;
    const { network } = scenario;
    this.#readers = this.#guarded(this.#startNs, () => [network.metrics.start(context), commonMetrics.start(context)]);
    this.#assembler = inRun ? undefined : this.#guarded(this.#startNs, () => network.assembler?.(context, false));
  }

  event(event: TraceEvent): void {
    if (event.type === "frame") this.frames++;
    this.#warnings.event(event);
    if (event.type === "note" && event.what === "peer-connected") this.reached.add(event.node);
    if (event.type === "violation" && this.violations[event.known ? "known" : "unknown"]++ < MAX_LISTED_VIOLATIONS) {
      this.#listed.push(event);
    }
    this.#guarded(event.t, () => {
      for (const frame of this.#assembler?.event(event) ?? NO_FRAMES) this.frame(frame);
      for (const reader of this.#readers) reader.event?.(event);
    });
  }

  frame(frame: WholeFrame): void {
    this.#guarded(frame.endNs, () => {
      for (const reader of this.#readers) reader.frame?.(frame);
    });
  }

  /** A ratio with nothing yet to divide by is `null`. */
  metrics(nowNs: Ns, ended = false): MetricValues {
    return this.#guarded(nowNs, () => {
      const assembler = this.#assembler;
      if (assembler) for (const frame of ended ? assembler.close(nowNs) : overdue(assembler, nowNs)) this.frame(frame);
      const values = this.#readers.flatMap((reader) => Object.entries(reader.read(nowNs - this.#startNs)));
      return Object.fromEntries(values.map(([name, value]) => [name, Number.isFinite(value) ? value : null]));
    });
  }

  /**
   * Like `metrics`, but gives nulls if a network's metrics crash, since a display must not fail with them. The end of
   * the run reports that crash.
   */
  metricsIfAny(nowNs: Ns, ended = false): MetricValues {
    try {
      return this.metrics(nowNs, ended);
    } catch {
      return Object.fromEntries(Object.keys(metricSummaries(this.#scenario.network)).map((name) => [name, null]));
    }
  }

  verdict({ scenario, ended, abandoned, checkpoint }: Standing): Verdict {
    const unfinished = abandoned === undefined ? "the run has not ended" : "the run was abandoned";
    const warnings = [...scenario.warnings, ...this.#warnings.all(checkpoint, ended)];
    const checks = checkList(scenario, ended ? undefined : unfinished);
    return {
      ok: this.violations.unknown === 0 && abandoned === undefined,
      checks: checkpoint?.judged ? withJudged(checks, scenario, checkpoint.judged) : checks,
      violations: [...this.#listed],
      violationCount: this.violations.known + this.violations.unknown,
      ended,
      ...(abandoned !== undefined && { abandoned }),
      ...((warnings.length > 0 || scenario.nodes.some(hasGuest)) && { warnings }),
    };
  }

  summary(standing: Standing, digest: string): Summary {
    const { ok, ...verdict } = this.verdict(standing);
    return {
      format: RECORD_FORMAT,
      version: VERSION,
      network: this.#scenario.network.name,
      seed: this.#scenario.seed,
      durationNs: standing.now,
      frames: this.frames,
      digest,
      ok,
      metrics: this.metricsIfAny(standing.now, standing.ended),
      ...verdict,
    };
  }

  #guarded<T>(t: Ns, call: () => T): T {
    return guarded("the metrics", t, this.#scenario.module, call);
  }
}
