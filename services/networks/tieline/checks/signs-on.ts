import { Outages } from "../../../../shared/faults/outages.ts";
import { TimingFaults } from "../../../../shared/faults/timing-faults.ts";
import type { Timer } from "../../../../shared/kernel/event-queue.ts";
import { formatDuration, MILLISECOND, type Ns, SECOND } from "../../../../shared/kernel/time.ts";
import { type FrameEvent, type FrameMarks, isClean, type NoteEvent } from "../../../../shared/kernel/trace.ts";
import { INJECTOR } from "../../../../shared/media/medium.ts";
import { type Check, nodesOfType } from "../../../../shared/network/definition.ts";
import { SWEEP_NS } from "../flight.ts";
import type { HostSettings } from "../host/settings.ts";

/** The sweep under way, one to find out that Wallops has restarted, and one to sign on and send. */
const RECOVERY_NS = 3 * SWEEP_NS;

/** The longest that the host waits for an answer, and so the most of its time that a drift can act on. */
const LONGEST_WAIT_NS = SECOND;

function wasHindered(frame: FrameEvent, marks: FrameMarks | undefined): boolean {
  return !isClean(frame) || frame.from === INJECTOR || !!marks?.missedBy.length;
}

export const signsOn: Check = {
  name: "signs-on",
  summary: "Within three sweeps of the end of any outage the line is signed on and a block gets through",
  judges: "a sign-on or a recovery",
  start(context) {
    const outages = new Outages();
    const timing = new TimingFaults();
    const [host] = nodesOfType<HostSettings>(context, "host");
    const lines = new Map(
      Object.entries(context.media)
        .filter(([, { taps }]) => taps.length === 2)
        .map(([line, { taps }]) => [line, taps.map(({ node }) => node)]),
    );
    const deadlines = new Map<string, Timer>();
    /** The lines on which no block has got through since they were last disturbed. */
    const recovering = new Set<string>();
    const busyUntil = new Map<unknown, number>();
    let realTime = false;

    const sites = nodesOfType<{ responseTime: Ns; responseJitter: Ns }>(context, "wallops");
    /** Whether faults have taken the time that an answer has to spare. */
    const wasLate = (line: string, ends: readonly string[], sinceNs: Ns) => {
      const { responseTime = 0, responseJitter = 0 } = sites.find(({ name }) => ends.includes(name))?.settings ?? {};
      const spareNs = (host?.settings.responseTimeout ?? 0) - responseTime - responseJitter;
      const driftNs = ends.reduce((ns, end) => ns + timing.errorNs(sinceNs, end, LONGEST_WAIT_NS), 0);
      return timing.lagNs(sinceNs, line, ends) + driftNs >= Math.max(MILLISECOND, spareNs / 2);
    };
    const expectBlock = (line: string) => {
      deadlines.get(line)?.cancel();
      const ends = lines.get(line);
      if (!ends) return;
      const sinceNs = Math.max(context.now(), busyUntil.get(line) ?? 0);
      const overdue = () => {
        if (!realTime || !ends.every((end) => outages.isPowered(end))) return;
        const leftNs = sinceNs + RECOVERY_NS + timing.errorNs(sinceNs, host?.name, RECOVERY_NS) - context.now();
        if (wasLate(line, ends, sinceNs)) return disturb(line);
        if (leftNs > 0) return void deadlines.set(line, context.after(leftNs, overdue));
        recovering.delete(line);
        context.judged();
        context.report(
          `no block got through on ${line} in the ${formatDuration(RECOVERY_NS)} since it was last disturbed`,
        );
      };
      deadlines.set(line, context.after(sinceNs + RECOVERY_NS - context.now(), overdue));
    };
    const disturb = (line: string): void => {
      recovering.add(line);
      expectBlock(line);
    };
    const follow = ({ t, what, line, mode, forNs }: NoteEvent) => {
      if (what === "mode") realTime = mode === "realTime";
      if (what === "mode" || what === "table-changed") [...lines.keys()].forEach(disturb);
      if (what === "busy") {
        busyUntil.set(line, t + Number(forNs));
        disturb(String(line));
      }
      if (what !== "block-acknowledged") return;
      if (recovering.delete(String(line))) context.judged();
      expectBlock(String(line));
    };
    return {
      event(event, marks) {
        outages.event(event);
        timing.event(event);
        if (event.type === "note") follow(event);
        if (event.type === "frame" && wasHindered(event, marks)) disturb(event.medium);
        if (event.type !== "fault" || event.fault !== "power-off") return;
        for (const [line, ends] of lines) if (ends.includes(event.node ?? "")) disturb(line);
      },
    };
  },
};
