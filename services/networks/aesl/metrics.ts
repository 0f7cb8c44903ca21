import { LINK_METRICS, measureLink } from "../../../shared/bitbus/metrics.ts";
import { MINUTE, type Ns, SECOND } from "../../../shared/kernel/time.ts";
import type { Metrics } from "../../../shared/network/definition.ts";
import { Distribution } from "../../../shared/network/distribution.ts";
import { orderIn } from "./trace.ts";

const COUNTS = {
  orders: "Orders sent to stations' extensions",
  polls: "Orders that checked a request mailbox",
  timeRequests: "Requests for the time that were served",
  fileRequests: "Requests for a specification that were served",
  jobs: "Jobs that ended, archiving included",
  failedJobs: "Jobs that failed",
  recordsMade: "Records written to bubble memory",
  recordsStored: "Records that entered the database",
  recordsPurged: "Records deleted from stations",
  reclaimedObjects: "Segments and mailboxes whose lease ran out",
};

type Counts = Record<keyof typeof COUNTS, number>;

const COUNTED_NOTES: Readonly<Record<string, keyof Counts>> = {
  "time-served": "timeRequests",
  "file-served": "fileRequests",
  "job-ended": "jobs",
  "record-made": "recordsMade",
  "record-stored": "recordsStored",
  "record-purged": "recordsPurged",
};

export const metrics: Metrics = {
  summaries: {
    ...COUNTS,
    pollsPerMinute: "How often a station that answers is polled, on average",
    longestWaitSeconds: "The longest time between two polls of a station that stayed awake",
    p50WaitSeconds: "The median time between two polls",
    p95WaitSeconds: "The 95th percentile of the time between two polls",
    p99WaitSeconds: "The 99th percentile of the time between two polls",
    ...LINK_METRICS,
  },
  start() {
    const link = measureLink("bus");
    const counts = Object.fromEntries(Object.keys(COUNTS).map((name) => [name, 0])) as Counts;
    const polledAtNs = new Map<unknown, Ns>();
    const waits = { count: 0, totalNs: 0, longestNs: 0 };
    const waitSeconds = new Distribution();
    const countPoll = (station: number, t: Ns) => {
      const waitNs = t - (polledAtNs.get(station) ?? t);
      polledAtNs.set(station, t);
      counts.polls++;
      waits.count += Math.sign(waitNs);
      if (waitNs > 0) waitSeconds.add(waitNs / SECOND);
      waits.totalNs += waitNs;
      waits.longestNs = Math.max(waits.longestNs, waitNs);
    };
    return {
      event(event) {
        link.event(event);
        const order = orderIn(event);
        if (order) counts.orders++;
        if (order?.name === "checkRequests") countPoll(order.station, event.t);
        if (event.type !== "note") return;
        const counted = COUNTED_NOTES[event.what];
        if (counted) counts[counted]++;
        if (event.what === "job-ended" && event.error) counts.failedJobs++;
        if (event.what === "object-deleted" && event.reclaimed) counts.reclaimedObjects++;
        if (event.what === "station-asleep") polledAtNs.delete(event.station);
      },
      read: (elapsedNs) => ({
        ...counts,
        pollsPerMinute: (MINUTE * waits.count) / waits.totalNs,
        longestWaitSeconds: waits.count > 0 ? waits.longestNs / SECOND : null,
        p50WaitSeconds: waitSeconds.percentile(50),
        p95WaitSeconds: waitSeconds.percentile(95),
        p99WaitSeconds: waitSeconds.percentile(99),
        ...link.read(elapsedNs),
      }),
    };
  },
};
