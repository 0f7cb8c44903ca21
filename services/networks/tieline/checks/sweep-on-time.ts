import { TimingFaults } from "../../../../shared/faults/timing-faults.ts";
import type { Timer } from "../../../../shared/kernel/event-queue.ts";
import { formatClock, MILLISECOND, type Ns } from "../../../../shared/kernel/time.ts";
import type { NoteEvent } from "../../../../shared/kernel/trace.ts";
import { type Check, nodesOfType } from "../../../../shared/network/definition.ts";
import { SWEEP_NS } from "../flight.ts";
import type { HostSettings } from "../host/settings.ts";
import { PokedTimeouts } from "./poked-timeouts.ts";

/** The budgets leave at least this much of a sweep unused. */
const SPARE_NS = 10 * MILLISECOND;

export const sweepOnTime: Check = {
  name: "sweep-on-time",
  summary: "In real time a sweep begins every 4 s, with the last one's traffic over",
  judges: "a sweep whose successor was due",
  start(context) {
    const [host] = nodesOfType<HostSettings>(context, "host");
    if (!host) return { event() {} };
    const timing = new TimingFaults();
    const timeouts = new PokedTimeouts(host.settings, Object.keys(context.media));
    let last: { readonly t: Ns; overdue: Timer } | undefined;

    /** A sweep is timed by the host's own clock. */
    const toleranceNs = (sinceNs: Ns) => timing.errorNs(sinceNs, host.name, SWEEP_NS);
    const forget = () => {
      last?.overdue.cancel();
      last = undefined;
    };
    const overdue = () => {
      if (!last) return;
      const leftNs = last.t + SWEEP_NS + toleranceNs(last.t) - context.now();
      if (leftNs > 0) last.overdue = context.after(leftNs, overdue);
      else {
        context.judged();
        context.report(`no sweep followed the one at ${formatClock(last.t)} within 4 s`);
        forget();
      }
    };
    const began = ({ t, sweep }: NoteEvent) => {
      if (last) context.judged();
      if (last && t - last.t < SWEEP_NS - toleranceNs(last.t)) context.report(`sweep ${sweep} began early`);
      forget();
      last = { t, overdue: context.after(SWEEP_NS, overdue) };
    };
    const overran = ({ t, sweep, line }: NoteEvent) => {
      const sinceNs = t - SWEEP_NS - toleranceNs(t - 2 * SWEEP_NS);
      // The line's speed does not follow the clock, and no time-out runs until the multiplexer has sent the message.
      const lostNs = toleranceNs(sinceNs) + timing.delayNs(sinceNs, String(line), host.name);
      if (lostNs >= SPARE_NS || timeouts.wereLonger(String(line), sinceNs)) return;
      context.report(`sweep ${sweep} was still using ${line} when the next was due`);
    };
    return {
      event(event) {
        timing.event(event);
        if (!("node" in event) || event.node !== host.name) return;
        timeouts.event(event);
        if (event.type === "fault" && event.fault === "power-off") forget();
        if (event.type !== "note") return;
        if (event.what === "mode") forget();
        if (event.what === "sweep-overrun") overran(event);
        if (event.what === "sweep") began(event);
      },
    };
  },
};
