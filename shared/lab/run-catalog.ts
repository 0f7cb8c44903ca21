/** What an operator is told of each stored run. */
import type { Broker } from "../broker/connection.ts";
import { InputError, UnreachableError } from "../kernel/errors.ts";
import type { Ns } from "../kernel/time.ts";
import type { Log } from "../process/log.ts";
import { liveAmong, signsOfLife } from "./live-runs.ts";
import { type ListedRun, openStoredRun } from "./stored-runs.ts";

/** A cluster that is full leaves a stream without a leader, and its other runs must still be shown. */
const READ_LIMIT_MS = 5000;

interface Contents {
  readonly scenario?: string;
  readonly seed?: number;
  /** Of the release that wrote it last. */
  readonly version?: string;
  readonly t?: Ns;
  readonly ended?: boolean;
  /** Why it cannot be read. */
  readonly problem?: string;
}

export interface DescribedRun extends ListedRun, Contents {
  readonly state: "live" | "unfinished" | "ended" | "empty" | "unreadable";
}

/** It loads no scenario, so it runs no module's code. */
async function contentsOf(broker: Broker, log: Log, listed: ListedRun): Promise<Contents> {
  try {
    const { state } = await (await openStoredRun(broker, log, READ_LIMIT_MS, listed)).latest();
    if (!state?.base) return {};
    const { scenario, version } = state.base;
    const { name = listed.network, seed } = scenario;
    return { scenario: String(name), seed: Number(seed), version, t: state.checkpoint.t, ended: state.ended };
  } catch (error) {
    if (error instanceof InputError || error instanceof UnreachableError) return { problem: error.message };
    throw error;
  }
}

function stateAtRest({ problem, ended }: Contents): DescribedRun["state"] {
  if (problem) return "unreadable";
  if (ended === undefined) return "empty";
  return ended ? "ended" : "unfinished";
}

/** `runs` are all the runs of that network. */
export async function describeRuns(
  broker: Broker,
  log: Log,
  network: string,
  runs: readonly ListedRun[],
): Promise<DescribedRun[]> {
  const read: (ListedRun & Contents)[] = [];
  for (const listed of runs) read.push({ ...listed, ...(await contentsOf(broker, log, listed)) });
  // Asked last, so that `runs delete` acts on a fresh answer.
  const live = liveAmong(read, await signsOfLife(broker, network));
  return read.map((run) => ({ ...run, state: live.includes(run) ? "live" : stateAtRest(run) }));
}
