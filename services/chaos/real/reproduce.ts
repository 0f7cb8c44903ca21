/** Tries what a live lab went through in one process, where a failure can be shrunk. */
import type { JournalEntry } from "../../../shared/engine/journal.ts";
import type { JsonObject } from "../../../shared/kernel/json.ts";
import { formatDuration, type Ns } from "../../../shared/kernel/time.ts";
import { BUILT_IN } from "../../../shared/scenario/check-names.ts";
import { DEFAULT_HANG_MS } from "../campaign.ts";
import type { Draft, Drafts } from "../drafts.ts";
import { PROBE_FAILED } from "../failure.ts";
import { Recovery } from "../recovery.ts";
import { shrink } from "../shrink.ts";
import { trial } from "../trial.ts";
import { healedAt } from "./probe.ts";

/**
 * Fewer runs are spent on a failure to recover, since each try in which the program does recover lasts the whole wait.
 */
const SHRINKING_RUNS = { usual: 400, ofLongWaits: 60 };

/** A lost process becomes a power cut of its node, and a restarted wire service one of every node. */
function scriptOf(journal: readonly JournalEntry[], nodes: readonly string[], endNs: Ns): JsonObject[] {
  return journal.flatMap((entry, index): JsonObject[] => {
    const at = formatDuration(entry.t);
    const powerOff = (node: string, forNs: Ns) => ({
      at,
      fault: "power-off",
      node,
      for: formatDuration(Math.max(1, forNs)),
    });
    if (entry.t >= endNs) return [];
    if (entry.type === "action") return [{ at, ...entry.action }];
    if (entry.type === "restart") return nodes.map((node) => powerOff(node, 1));
    if (entry.type !== "lost") return [];
    const back = journal.find((later, at) => at > index && later.type === "returned" && later.node === entry.node);
    return [powerOff(entry.node, (back?.t ?? endNs) - entry.t)];
  });
}

/** Gives the shrunk scenario, or nothing if that check does not fail in one process. */
export function reproduce(given: Drafts, journal: readonly JournalEntry[], healedAtNs: Ns, check: string) {
  const nodes = given.base.nodes.map(({ name }) => name);
  const { drafts, draft: whole } = healedAt(given, healedAtNs, scriptOf(journal, nodes, healedAtNs));
  const recovery = check === BUILT_IN.programRecovers ? new Recovery(given) : undefined;
  const plain = check === PROBE_FAILED ? whole : drafts.unprobed(whole);
  const draft = recovery?.healedAt({ ...whole, probed: false }, healedAtNs) ?? plain;
  const complete = (tried: Draft) => recovery?.waiting(tried, recovery.requirements.settings.within) ?? tried;
  const run = (tried: Draft, until?: string) =>
    trial(drafts.scenario(complete(tried)), { hangMs: DEFAULT_HANG_MS, until });
  const failure = run(draft).find((found) => found.check === check && !found.weakness);
  if (!failure) return undefined;
  const fails = (tried: Draft) => run(tried, failure.kind).find(({ kind }) => kind === failure.kind);
  const runs = recovery ? SHRINKING_RUNS.ofLongWaits : SHRINKING_RUNS.usual;
  const smallest = shrink(drafts, { draft, failure }, runs, fails);
  return { failure: smallest.failure, document: drafts.document(complete(smallest.draft)) };
}
