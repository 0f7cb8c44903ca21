/** One run of one scenario, in which a crash or a hang of the emulator is an outcome like any violation. */

import { Run, type RunObserver } from "../../shared/engine/run.ts";
import { messageOf, ProgramRefusal, UnreachableError } from "../../shared/kernel/errors.ts";
import type { Inspector } from "../../shared/kernel/machines.ts";
import { formatClock } from "../../shared/kernel/time.ts";
import type { TraceEvent } from "../../shared/kernel/trace.ts";
import { runInterruptibly } from "../../shared/process/interruptible.ts";
import { hasGuests } from "../../shared/scenario/guests.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { CountingLink } from "./counting-link.ts";
import { CRASH, type Failure, HANG, kindOf } from "./failure.ts";

/** A run goes in slices this long, and has hung if one of them does not end. */
const STEPS_A_SLICE = 500;

/** V8 starts a watchdog thread for each time limit, so slices are batched for this share of the limit. */
const BATCH_SHARE = 0.1;

/** A run that takes more steps than this counts as hung too. No shipped network needs a hundredth as many. */
const MAX_STEPS = 5_000_000;

/**
 * Extra time for a scenario with guests, so that a program's supervisor catches its hang first, and names the cause.
 */
const PROGRAM_ALLOWANCE_MS = 30_000;

const MAX_KINDS = 32;

/** On a busy machine a slice may be late without being stuck; it gets this many longer tries. */
const MAX_EXTENSIONS = 4;

export interface TrialOptions {
  readonly hangMs: number;
  readonly inspect?: Inspector;
  readonly onEvent?: (event: TraceEvent) => void;
  /** Called for each attempt, since a run that stalls is begun again. */
  readonly observe?: () => RunObserver;
  /** Called when the run is over, with how many times each check judged something. */
  readonly onJudged?: (counts: Readonly<Record<string, number>>) => void;
  /** Stop at the first failure of this kind. */
  readonly until?: string;
}

/** Where an attempt ran out of time. */
interface Stall {
  readonly step: number;
  readonly wasBusy: boolean;
}

class Attempt {
  readonly failures = new Map<string, Failure>();
  readonly #scenario: Scenario;
  readonly #options: TrialOptions;
  readonly #link: CountingLink;

  constructor(scenario: Scenario, options: TrialOptions) {
    this.#scenario = scenario;
    this.#options = options;
    this.#link = new CountingLink(scenario, options.inspect);
  }

  play(limitMs: number): Stall | undefined {
    try {
      const observer = { event: (event: TraceEvent) => this.#observe(event) };
      const run = new Run(this.#scenario, this.#link, [observer, this.#options.observe?.() ?? {}]);
      const batchMs = limitMs * BATCH_SHARE;
      const timeout = Math.ceil(limitMs + batchMs);
      while (this.#goesOn(run)) {
        const cpuBefore = process.cpuUsage();
        if (runInterruptibly(() => this.#slicesFor(batchMs, run), timeout)) continue;
        const { user, system } = process.cpuUsage(cpuBefore);
        this.#hung("the emulator stopped making progress");
        return { step: this.#link.latest.number, wasBusy: (user + system) / 1000 > this.#options.hangMs / 2 };
      }
      this.#options.onJudged?.(run.checkpoint.judged ?? {});
      if (!run.ended && !this.#found) this.#hung(`the run had not ended after ${MAX_STEPS} steps`);
    } catch (error) {
      if (error instanceof UnreachableError) throw error;
      this.#fail({
        check: error instanceof ProgramRefusal ? HANG : CRASH,
        message: messageOf(error),
        t: this.#link.latest.t,
      });
    } finally {
      this.#link.killGuests();
    }
    return undefined;
  }

  get #found(): boolean {
    return this.failures.has(this.#options.until ?? "");
  }

  #goesOn(run: Run): boolean {
    return !run.ended && !this.#found && this.#link.steps < MAX_STEPS;
  }

  #slicesFor(batchMs: number, run: Run): void {
    const endMs = performance.now() + batchMs;
    do this.#slice(run);
    while (this.#goesOn(run) && performance.now() < endMs);
  }

  #slice(run: Run): void {
    const lastStep = this.#link.latest.number + STEPS_A_SLICE;
    const shouldStop = () => this.#link.latest.number >= lastStep || this.#found;
    run.advanceNow(this.#scenario.durationNs, shouldStop);
    if (!shouldStop()) run.finish();
  }

  #observe(event: TraceEvent): void {
    if (!this.#found) this.#options.onEvent?.(event);
    if (event.type === "violation") this.#fail(event);
  }

  #hung(what: string): void {
    const { t, node } = this.#link.latest;
    this.#fail({ check: HANG, message: `${what}; its last step was node ${node} at ${formatClock(t)}`, t });
  }

  #fail({ check, weakness, allowed, message, t }: Omit<Failure, "kind">): void {
    const kind = kindOf(this.#scenario, { check, weakness, allowed, message });
    const hasRoom = this.failures.size < MAX_KINDS || check === CRASH || check === HANG;
    if (hasRoom && !this.failures.has(kind)) this.failures.set(kind, { kind, check, weakness, allowed, message, t });
  }
}

/**
 * Gives the first failure of each kind. A busy host can look like a hang, but not twice at the same step, so a stall
 * is retried and counts only if it repeats. While shrinking a known hang, one stall is enough.
 */
export function trial(scenario: Scenario, options: TrialOptions): Failure[] {
  const expected = options.until === kindOf(scenario, { check: HANG, message: "" });
  const limitMs = options.hangMs + (hasGuests(scenario) ? PROGRAM_ALLOWANCE_MS : 0);
  let last: Stall | undefined;
  for (let extensions = 0; ; ) {
    const attempt = new Attempt(scenario, options);
    const stall = attempt.play(limitMs * 3 ** extensions);
    const stuck = stall?.wasBusy && (expected || stall.step === last?.step);
    if (!stall || stuck || extensions === MAX_EXTENSIONS) return [...attempt.failures.values()];
    if (last || !stall.wasBusy) extensions++;
    last = stall;
  }
}
