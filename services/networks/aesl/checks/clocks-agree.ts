import { type Ns, SECOND } from "../../../../shared/kernel/time.ts";
import type { Check } from "../../../../shared/network/definition.ts";
import { RECOVERY_STEP_NS } from "../master/driver.ts";
import { masterOf, stationNumbers } from "../trace.ts";

/** Half a second of rounding, and the response's wait behind other jobs' transactions. */
const TOLERANCE_SECONDS = 2;

/** The time as the master read it for a station, and how many jobs have failed since. */
interface Served {
  readonly seconds: number;
  readonly atNs: Ns;
  readonly failuresBefore: number;
}

export const clocksAgree: Check = {
  name: "clocks-agree",
  summary: `Just after it is set, a station's clock is within ${TOLERANCE_SECONDS} s of the master's`,
  judges: "a clock that was set",
  start(context) {
    const numbers = stationNumbers(context);
    const failureNs = (masterOf(context)?.settings.transactionTimeout ?? 0) + 2 * RECOVERY_STEP_NS;
    const served = new Map<unknown, Served>();
    let failures = 0;

    /**
     * Whether the station set exactly the time that it was given, and is late only by as long as failing jobs held the
     * driver.
     */
    const waitedBehindFailures = (master: Served, seconds: number, offSeconds: number) =>
      Math.abs(seconds - master.seconds) <= 0.5 &&
      offSeconds - ((failures - master.failuresBefore) * failureNs) / SECOND <= TOLERANCE_SECONDS;
    return {
      event(event) {
        if (event.type !== "note") return;
        const seconds = Number(event.seconds);
        if (event.what === "exchange-failed") failures++;
        if (event.what === "time-served")
          served.set(event.station, { seconds, atNs: event.t, failuresBefore: failures });
        if (event.what !== "clock-set") return;
        context.judged();
        const master = served.get(numbers.get(event.node));
        if (!master) return context.report(`${event.node} set its clock to a time that the master never gave`);
        const offSeconds = Math.abs(master.seconds + (event.t - master.atNs) / SECOND - seconds);
        if (offSeconds <= TOLERANCE_SECONDS) return;
        const message = `${event.node} set its clock ${offSeconds.toFixed(1)} s from the master's`;
        context.report(message, waitedBehindFailures(master, seconds, offSeconds) ? "late-time" : undefined);
      },
    };
  },
};
