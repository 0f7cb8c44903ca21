import type { NodeLink } from "../../shared/kernel/step.ts";
import type { Ns } from "../../shared/kernel/time.ts";
import type { Summary } from "../../shared/record/summary.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { LocalLink } from "./local-link.ts";
import { Recorder } from "./recorder.ts";
import { Run, type RunObserver } from "./run.ts";

export interface RunOptions {
  /** Where to write the record. */
  readonly out?: string;
  readonly link?: NodeLink;
  readonly observer?: RunObserver;
  /** Ends the run early, with a whole record. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (nowNs: Ns) => void;
}

/** Runs a scenario as fast as its nodes answer. */
export async function runToEnd(scenario: Scenario, options: RunOptions = {}): Promise<Summary> {
  const { link = new LocalLink(scenario), observer = {}, signal, onProgress } = options;
  const recorder = new Recorder(scenario, options.out);
  const run = new Run(scenario, link, [recorder, observer]);
  try {
    await run.advance(scenario.durationNs, () => {
      onProgress?.(run.now);
      return signal?.aborted ?? false;
    });
  } finally {
    recorder.flush();
  }
  run.finish();
  return recorder.close(run);
}
