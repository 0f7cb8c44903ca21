import { LocalLink } from "../engine/local-link.ts";
import { Run, type RunObserver } from "../engine/run.ts";
import type { Summary } from "../engine/summary.ts";
import type { NodeLink } from "../kernel/step.ts";
import type { Ns } from "../kernel/time.ts";
import type { Scenario } from "../scenario/scenario.ts";
import { Recorder } from "./recorder.ts";

export interface RunOptions {
  /** Where to write the record. */
  readonly out?: string;
  readonly link?: NodeLink;
  readonly observers?: readonly RunObserver[];
  /** Ends the run early, with a whole record. */
  readonly signal?: AbortSignal;
  /** Is called once the run has stopped. If the run could not go on, it gives the reason. */
  readonly abandoned?: () => string | undefined;
  readonly onProgress?: (nowNs: Ns) => void;
}

/** Runs a scenario as fast as its nodes answer. */
export async function runToEnd(scenario: Scenario, options: RunOptions = {}): Promise<Summary> {
  const { link = new LocalLink(scenario), observers = [], signal, onProgress } = options;
  const recorder = new Recorder(scenario, options.out);
  const run = new Run(scenario, link, [recorder, ...observers]);
  try {
    await run.advance(scenario.durationNs, () => {
      onProgress?.(run.now);
      return signal?.aborted ?? false;
    });
    if (options.abandoned?.() === undefined) await run.stopGuests();
    const reason = options.abandoned?.();
    if (reason === undefined) run.finish();
    else run.abandon(reason);
  } catch (error) {
    recorder.closeAfter(error, run);
    throw error;
  }
  return recorder.close(run);
}
