import { LINK_METRICS, measureLink } from "../../../shared/bitbus/metrics.ts";
import { MILLISECOND, type Ns, SECOND } from "../../../shared/kernel/time.ts";
import type { Metrics } from "../../../shared/network/definition.ts";
import { Distribution } from "../../../shared/network/distribution.ts";
import { MAIN_BUS } from "./board.ts";
import { isUndelivered } from "./order-desk.ts";

export const metrics: Metrics = {
  summaries: {
    orders: "Orders from a master's host that were answered",
    ordersPerSecond: "Orders answered for each second of virtual time",
    failedOrders: "Orders that ended in error 91 or 93",
    p50OrderMs: "The median time from a host's order to its answer",
    p95OrderMs: "The 95th percentile of the time from a host's order to its answer",
    p99OrderMs: "The 99th percentile of the time from a host's order to its answer",
    ...LINK_METRICS,
  },
  start() {
    const link = measureLink(MAIN_BUS);
    const delaysMs = new Distribution();
    /** When each open order was given, by master and id. */
    const given = new Map<string, Map<unknown, Ns>>();
    let orders = 0;
    let failedOrders = 0;
    return {
      event(event) {
        link.event(event);
        if (event.type === "fault" && event.fault === "power-off" && event.phase === "start")
          given.delete(event.node ?? "");
        if (event.type !== "note") return;
        if (event.what === "order") given.set(event.node, (given.get(event.node) ?? new Map()).set(event.id, event.t));
        if (event.what !== "order-ended") return;
        const givenNs = given.get(event.node)?.get(event.id);
        given.get(event.node)?.delete(event.id);
        if (isUndelivered(event.response)) failedOrders++;
        else if (event.response !== undefined) {
          orders++;
          if (givenNs !== undefined) delaysMs.add((event.t - givenNs) / MILLISECOND);
        }
      },
      read: (elapsedNs) => ({
        orders,
        ordersPerSecond: (orders * SECOND) / elapsedNs,
        failedOrders,
        p50OrderMs: delaysMs.percentile(50),
        p95OrderMs: delaysMs.percentile(95),
        p99OrderMs: delaysMs.percentile(99),
        ...link.read(elapsedNs),
      }),
    };
  },
};
