/**
 * A campaign has no workload of its own for guests. It first watches them run without faults, to learn when they are
 * busy.
 */
import { LocalLink } from "../../shared/engine/local-link.ts";
import { Run } from "../../shared/engine/run.ts";
import { MINUTE, type Ns, SECOND } from "../../shared/kernel/time.ts";
import type { TraceEvent } from "../../shared/kernel/trace.ts";
import { TraceDigest, traceLine } from "../../shared/record/digest.ts";
import { guestNodes } from "../../shared/scenario/guests.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";

const LONGEST_STORM_NS = 10 * MINUTE;
const SHORTEST_STORM_NS = SECOND / 10;
const SETTLE_NS = 10 * SECOND;
/**
 * Firmware is slow to emulate, so it settles only for the scenario's duration. This minimum outlasts any `delay` fault.
 */
const SHORTEST_FIRMWARE_SETTLE_NS = 5 * SECOND;
const MAX_BUSY_TIMES = 1000;

export interface CalmRun {
  /** A hash of its frames. */
  readonly traffic: string;
  /** The files that a program changed outside its disk. */
  readonly changedFiles: readonly string[];
}

export interface ProgramActivity extends CalmRun {
  /** The storm lasts until the last program exits, or else for the scenario's duration. */
  readonly stormNs: Ns;
  readonly settleNs: Ns;
  /** When frames began. */
  readonly busyAtNs: readonly Ns[];
  /** The warnings that the scenario gives even without faults. */
  readonly warnings: readonly string[];
}

const observed = new WeakMap<Scenario, ProgramActivity>();

/** Runs a scenario without faults, once only. Throws a `ProgramRefusal` if a program cannot run in virtual time. */
export function observePrograms(scenario: Scenario): ProgramActivity {
  const activity = observed.get(scenario) ?? observe(scenario);
  observed.set(scenario, activity);
  return activity;
}

/** The same scenario, with `onChange` called for each file that a program changes outside its disk. */
export function watchingFiles(scenario: Scenario, onChange: (path: string, node: string) => void): Scenario {
  const { launcher } = scenario;
  if (!launcher) return scenario;
  return {
    ...scenario,
    launcher: (launch) => launcher({ ...launch, onSharedFile: (path) => onChange(path, launch.node) }),
  };
}

function usualSettleNs({ nodes, durationNs }: Scenario): Ns {
  if (nodes.some(({ exec }) => exec)) return SETTLE_NS;
  return Math.min(SETTLE_NS, Math.max(SHORTEST_FIRMWARE_SETTLE_NS, durationNs));
}

function observe(scenario: Scenario): ProgramActivity {
  const busyAtNs: Ns[] = [];
  const running = new Set(guestNodes(scenario));
  const programs = running.size;
  const traffic = new TraceDigest();
  const changedFiles = new Set<string>();
  const observer = {
    event(event: TraceEvent) {
      if (event.type === "frame") traffic.add(traceLine(event));
      if (event.type === "frame" && busyAtNs.length < MAX_BUSY_TIMES) busyAtNs.push(event.start);
      if (event.type === "note" && event.what === "exited") running.delete(event.node);
    },
  };
  const link = new LocalLink(watchingFiles(scenario, (path) => changedFiles.add(path)));
  try {
    const run = new Run(scenario, link, [observer]);
    run.advanceNow(LONGEST_STORM_NS, () => running.size === 0);
    // A program that ends, such as a test suite, needs time to do so even if a fault has restarted it.
    const settleNs = running.size < programs || run.now < scenario.durationNs ? scenario.durationNs : 0;
    const { warnings = [] } = run.tally.verdict(run);
    return {
      stormNs: Math.max(SHORTEST_STORM_NS, run.now),
      settleNs: Math.max(usualSettleNs(scenario), settleNs),
      busyAtNs,
      warnings,
      traffic: traffic.hex,
      changedFiles: [...changedFiles],
    };
  } finally {
    link.killGuests();
  }
}
