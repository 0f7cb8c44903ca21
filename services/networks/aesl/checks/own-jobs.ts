import { formatDuration, type Ns, SECOND } from "../../../../shared/kernel/time.ts";
import type { TraceEvent } from "../../../../shared/kernel/trace.ts";
import type { CheckContext } from "../../../../shared/network/definition.ts";

/** One long sleep is deliberate, but endless sleeps are a hang. So each counts for at most this much. */
const LONGEST_COUNTED_SLEEP_NS = SECOND;

/** Unless it says otherwise, a job has the time of a stock one for each of so many tries. */
const TRIES = 3;

/**
 * The part of `jobs-end` for users' jobs, which may sleep and visit many stations. One hangs if its sleeps and
 * failed calls outlast its patience, with no call between them that succeeded. No call counts for more than
 * `limitNs`, a stock job's time, since one on a processor that hangs lasts as long as that does.
 */
export function watchOwnJobs(context: CheckContext, limitNs: Ns): (event: TraceEvent) => void {
  const byNode = new Map<string, Map<unknown, { readonly kind: unknown; readonly patienceNs: Ns; stalledNs: Ns }>>();
  return (event) => {
    if (event.type === "fault" && event.fault === "power-off") byNode.delete(event.node ?? "");
    if (event.type !== "note") return;
    const { node, what, id, kind, station, patienceNs = TRIES * limitNs, call, waitedNs, failed } = event;
    const jobs = byNode.get(node);
    if (what === "job-started" && station === undefined) {
      byNode.set(node, (jobs ?? new Map()).set(id, { kind, patienceNs: Number(patienceNs), stalledNs: 0 }));
    }
    if (what === "job-ended" && jobs?.delete(id)) context.judged();
    const job = what === "job-waited" && jobs?.get(id);
    if (!job) return;
    if (call === "sleep") job.stalledNs += Math.min(Number(waitedNs), LONGEST_COUNTED_SLEEP_NS);
    else job.stalledNs = failed ? job.stalledNs + Math.min(Number(waitedNs), limitNs) : 0;
    if (job.stalledNs < job.patienceNs) return;
    jobs?.delete(id);
    context.judged();
    const stalled = `has got no further in ${formatDuration(job.patienceNs)}`;
    context.report(
      `job ${id} (${job.kind}) of ${node} ${stalled}; if it is meant to wait so long, give it more patience`,
    );
  };
}
