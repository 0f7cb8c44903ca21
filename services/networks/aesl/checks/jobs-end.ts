import { formatDuration, type Ns, SECOND } from "../../../../shared/kernel/time.ts";
import type { Check } from "../../../../shared/network/definition.ts";
import { masterOf, orderIn } from "../trace.ts";

/** Orders that a job can send for ever and get no further, and those of the polling job. */
const NO_PROGRESS = new Set(["retrieveReply", "checkRequests", "deliverResponse"]);

export const jobsEnd: Check = {
  name: "jobs-end",
  summary: "No job hangs: each goes on moving data until it ends",
  judges: "a job",
  start(context) {
    const { name: master, settings } = masterOf(context) ?? {};
    // The master's clock may drift to half speed, and a full queue of other jobs may each time out.
    const limitNs = 2 * (settings?.commandTimeout ?? 0) + 40 * (settings?.transactionTimeout ?? 0) + 2 * SECOND;
    const open = new Map<unknown, { kind: unknown; station: unknown }>();
    const progressAtNs = new Map<unknown, Ns>();

    const watch = (id: unknown, job: { kind: unknown; station: unknown }, delayNs: Ns) =>
      context.after(delayNs, () => {
        if (open.get(id) !== job) return;
        const stalledNs = context.now() - (progressAtNs.get(job.station) ?? 0);
        if (stalledNs < limitNs) watch(id, job, limitNs - stalledNs);
        else context.report(`job ${id} (${job.kind} ${job.station}) has got no further in ${formatDuration(limitNs)}`);
      });
    return {
      event(event) {
        const order = orderIn(event);
        if (order && !NO_PROGRESS.has(order.name)) progressAtNs.set(order.station, event.t);
        if (event.type === "fault" && event.fault === "power-off" && event.node === master) open.clear();
        if (event.type === "note" && event.what === "job-ended") open.delete(event.id);
        if (event.type !== "note" || event.what !== "job-started") return;
        const job = { kind: event.kind, station: event.station };
        context.judged();
        open.set(event.id, job);
        watch(event.id, job, limitNs);
      },
    };
  },
};
