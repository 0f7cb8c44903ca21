/** The end of a campaign: the heal and the probe of a seeded one, played on the live lab as fast as it goes. */
import { caselessWords, shortfall } from "../../../shared/engine/expectation.ts";
import { UnreachableError } from "../../../shared/kernel/errors.ts";
import type { JsonObject } from "../../../shared/kernel/json.ts";
import { formatDuration, type Ns } from "../../../shared/kernel/time.ts";
import { traceEvent } from "../../../shared/lab/lab.ts";
import { writeAction } from "../../../shared/scenario/script.ts";
import { type Draft, Drafts } from "../drafts.ts";
import { Breakdown, type LabWatch } from "./watch.ts";
import type { Workload } from "./workload.ts";

/** A busy machine can starve a node of its lease, and a probe that lost a node proves nothing. */
const TRIES = 4;

export interface Probed {
  readonly healedAtNs: Ns;
  /** How the network fell short, if it did. */
  readonly misses: readonly string[];
}

/** The drafts of a storm that lasted until `healedAtNs`, and one that holds this script and is then probed. */
export function healedAt(
  drafts: Drafts,
  healedAtNs: Ns,
  script: readonly JsonObject[],
): { drafts: Drafts; draft: Draft } {
  const { base } = drafts;
  const exercise = { ...drafts.exercise, stormNs: healedAtNs };
  const longer = new Drafts({ ...base, script: [], network: { ...base.network, exercise } }, exercise);
  return { drafts: longer, draft: { ...longer.forSeed(base.seed), script } };
}

async function probeOnce(given: Drafts, watch: LabWatch, workload: Workload): Promise<Probed> {
  const healedAtNs = (await watch.ask({ type: "pause" })).t;
  const { drafts, draft } = healedAt(given, healedAtNs, []);
  const { script, durationNs } = drafts.scenario(draft);
  let nowNs = healedAtNs;
  const stepTo = async (t: Ns) => {
    if (t > nowNs) nowNs = (await watch.whileClockMoves(watch.ask({ type: "step", for: formatDuration(t - nowNs) }))).t;
  };
  const misses = new Map<number, string | undefined>();
  for (const [index, { at, action }] of script.toSorted((a, b) => a.at - b.at).entries()) {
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
      const miss = shortfall(expect, result, result.t - at, caselessWords(drafts.base));
      misses.set(index, miss && `${node} ${command} ${miss}`);
    });
  }
  await stepTo(durationNs);
  await watch.ask({ type: "pause" });
  return { healedAtNs, misses: [...misses.values()].filter((miss) => miss !== undefined) };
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
