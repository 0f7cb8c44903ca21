import { LINK_METRICS, measureLink } from "../../shared/bitbus/metrics.ts";
import { SECOND } from "../../shared/kernel/time.ts";
import type { Metrics } from "../../shared/network/definition.ts";
import { MAIN_BUS } from "./board.ts";
import { isUndelivered } from "./order-desk.ts";

export const metrics: Metrics = {
  summaries: {
    orders: "Orders from a master's host that were answered",
    ordersPerSecond: "The same, for each second of virtual time",
    failedOrders: "Orders that ended in error 91 or 93",
    ...LINK_METRICS,
  },
  start() {
    const link = measureLink(MAIN_BUS);
    let orders = 0;
    let failedOrders = 0;
    return {
      event(event) {
        link.event(event);
        if (event.type !== "note" || event.what !== "order-ended" || event.response === undefined) return;
        if (isUndelivered(event.response)) failedOrders++;
        else orders++;
      },
      read: (elapsedNs) => ({
        orders,
        ordersPerSecond: (orders * SECOND) / elapsedNs,
        failedOrders,
        ...link.read(elapsedNs),
      }),
    };
  },
};
