import { type Ns, SECOND } from "../../../shared/kernel/time.ts";
import type { Check } from "../../../shared/network/definition.ts";
import { stationNumbers } from "../trace.ts";

/** Half a second of rounding, and the response's wait behind other jobs' transactions. */
const TOLERANCE_SECONDS = 2;

export const clocksAgree: Check = {
  name: "clocks-agree",
  summary: `Just after it is set, a station's clock is within ${TOLERANCE_SECONDS} s of the master's`,
  start(context) {
    const numbers = stationNumbers(context);
    const served = new Map<unknown, { seconds: number; atNs: Ns }>();
    let failedAtNs = -Infinity;
    return {
      event(event) {
        if (event.type !== "note") return;
        if (event.what === "exchange-failed") failedAtNs = event.t;
        if (event.what === "time-served") served.set(event.station, { seconds: Number(event.seconds), atNs: event.t });
        if (event.what !== "clock-set") return;
        const master = served.get(numbers.get(event.node));
        if (!master) return context.report(`${event.node} set its clock to a time that the master never gave`);
        const offSeconds = Math.abs(master.seconds + (event.t - master.atNs) / SECOND - Number(event.seconds));
        if (offSeconds <= TOLERANCE_SECONDS) return;
        const message = `${event.node} set its clock ${offSeconds.toFixed(1)} s from the master's`;
        context.report(message, failedAtNs > master.atNs ? "late-time" : undefined);
      },
    };
  },
};
