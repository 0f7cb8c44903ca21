/** The end of a campaign of real kills: the same heal and probe as a seed has, played on the live lab at full speed. */
import { caselessWords, shortfall } from "../../../shared/engine/expectation.ts";
import { UnreachableError } from "../../../shared/kernel/errors.ts";
import type { JsonObject } from "../../../shared/kernel/json.ts";
import { formatDuration, type Ns } from "../../../shared/kernel/time.ts";
import { traceEvent } from "../../../shared/lab/lab.ts";
import type { Scenario } from "../../../shared/scenario/scenario.ts";
import { type ScriptEntry, writeAction } from "../../../shared/scenario/script.ts";
import { Drafts, timesBy } from "../drafts.ts";
import { Breakdown, type LabWatch } from "./watch.ts";
import type { Workload } from "./workload.ts";

/** On a busy machine a node can lose its lease. A probe that fails then proves nothing, so it is tried again. */
const TRIES = 4;

export interface Probed {
  readonly healedAtNs: Ns;
  readonly endNs: Ns;
  /** How the network fell short, if it did. */
  readonly misses: readonly string[];
}

/** Gives drafts whose storm ends at `healedAtNs`, and one such draft that has this script and is then probed. */
export function healedAt(drafts: Drafts, healedAtNs: Ns, script: readonly JsonObject[]) {
  const { base } = drafts;
  const exercise = { ...drafts.exercise, stormNs: healedAtNs };
  const longer = new Drafts({ ...base, script: [] }, exercise);
  return { drafts: longer, draft: { ...longer.forSeed(base.seed), script } };
}

/** The script with each repeat as an entry of its own, in order of time. */
function occurrences({ script, durationNs }: Scenario): ScriptEntry[] {
  const all = script.flatMap((entry) => {
    const { at, every = 0, action } = entry;
    return Array.from({ length: timesBy(entry, durationNs) }, (_, index) => ({ at: at + index * every, action }));
  });
  return all.sort((a, b) => a.at - b.at);
}

/** Plays a scenario's script from `fromNs` to its end on a paused lab. Gives how the commands fell short. */
export async function play(scenario: Scenario, fromNs: Ns, watch: LabWatch, workload: Workload): Promise<string[]> {
  let nowNs = (await watch.ask({ type: "pause" })).t;
  const stepTo = async (t: Ns) => {
    if (t > nowNs) nowNs = (await watch.whileClockMoves(watch.ask({ type: "step", for: formatDuration(t - nowNs) }))).t;
  };
  const misses = new Map<number, string | undefined>();
  for (const [index, { at, action }] of occurrences(scenario).entries()) {
    if (at < fromNs) continue;
    await stepTo(at);
    const answered = workload.send(writeAction(action));
    // Requests are taken in order, so the command has begun once a later one is answered.
    await watch.ask({ type: "pause" });
    if (!("do" in action) || !action.expect) continue;
    const { expect, node, do: command } = action;
    misses.set(index, `${node} ${command} gave no result`);
    void answered.then((answer) => {
      const result = traceEvent.safeParse(answer).data;
      if (result?.type !== "result") return;
      const miss = shortfall(expect, result, result.t - at, caselessWords(scenario));
      misses.set(index, miss && `${node} ${command} ${miss}`);
    });
  }
  await stepTo(scenario.durationNs);
  await watch.ask({ type: "pause" });
  return [...misses.values()].filter((miss) => miss !== undefined);
}

async function probeOnce(given: Drafts, watch: LabWatch, workload: Workload): Promise<Probed> {
  const healedAtNs = (await watch.ask({ type: "pause" })).t;
  const { drafts, draft } = healedAt(given, healedAtNs, []);
  const scenario = drafts.scenario(draft);
  return { healedAtNs, endNs: scenario.durationNs, misses: await play(scenario, healedAtNs, watch, workload) };
}

export async function probe(drafts: Drafts, watch: LabWatch, workload: Workload): Promise<Probed> {
  for (let tries = 0; tries < TRIES; tries++) {
    const { leases } = watch;
    const probed = await probeOnce(drafts, watch, workload).catch((error: unknown) => {
      if (!(error instanceof UnreachableError)) throw error;
    });
    await watch.untilWell();
    if (probed && (probed.misses.length === 0 || watch.leases === leases)) return probed;
  }
  throw new Breakdown("hang", `the lab did not stay well for the length of a probe, in ${TRIES} tries`);
}
