import { TimingFaults } from "../../../../shared/faults/timing-faults.ts";
import { formatDuration, type Ns, SECOND } from "../../../../shared/kernel/time.ts";
import type { NoteEvent } from "../../../../shared/kernel/trace.ts";
import type { Check } from "../../../../shared/network/definition.ts";
import { RESPONSE_TIMEOUT_NS } from "../station/requestors.ts";
import { masterOf, orderIn, Rivals, stationNumbers } from "../trace.ts";

/** Longer than any lease or wait of a station's own. */
const LIMIT_NS = RESPONSE_TIMEOUT_NS + 5 * SECOND;

const CUTS_A_JOB_OFF = new Set(["exchange-failed", "station-asleep", "link-failed"]);

export const noLeaks: Check = {
  name: "no-leaks",
  summary: "Every segment and mailbox is deleted: by the protocol, or after a job was cut off, by its lease",
  judges: "a segment or a mailbox that was deleted, or whose time ran out",
  start(context) {
    const numbers = stationNumbers(context);
    const rivals = new Rivals(numbers);
    const master = masterOf(context)?.name;
    const timing = new TimingFaults();
    const live = new Map<string, Map<unknown, { kind: string; sinceNs: Ns; orderedAtNs: Ns }>>();
    const hung = new Set<string>();
    /** By station number: when its objects were last worked on, and when a job with it last failed. */
    const busyAtNs = new Map<unknown, Ns>();
    const troubleAtNs = new Map<unknown, Ns>();
    /** By station number: when it was sent the command or the order for a segment that it has yet to serve. The job may fail first. */
    const commandedAtNs = new Map<unknown, Ns>();
    const segmentOrderedAtNs = new Map<unknown, Ns>();
    /** A master that loses power cuts off all of its jobs, and takes no request until it is back. */
    let masterOffUntilNs = -Infinity;

    const watch = (node: string, token: unknown, object: { kind: string; sinceNs: Ns }, delayNs: Ns) =>
      context.after(delayNs, () => {
        if (live.get(node)?.get(token) !== object) return;
        const busyNs = hung.has(node) ? context.now() : Math.max(object.sinceNs, busyAtNs.get(numbers.get(node)) ?? 0);
        const leftNs = busyNs + LIMIT_NS + timing.errorNs(busyNs, node, LIMIT_NS) - context.now();
        if (leftNs > 0) return void watch(node, token, object, leftNs);
        live.get(node)?.delete(token);
        context.judged();
        context.report(`${node} still has ${object.kind} ${token}, unused for ${formatDuration(LIMIT_NS)}`);
      });

    const follow = ({ t, node, what, token, kind, reclaimed, station, slave }: NoteEvent) => {
      const number = numbers.get(node);
      if (what === "object-created") {
        const orderedAtNs = Math.min(commandedAtNs.get(number) ?? t, segmentOrderedAtNs.get(number) ?? t);
        const object = { kind: String(kind), sinceNs: t, orderedAtNs };
        segmentOrderedAtNs.delete(number);
        live.set(node, (live.get(node) ?? new Map()).set(token, object));
        watch(node, token, object, LIMIT_NS);
      } else if (what === "object-deleted") {
        const object = live.get(node)?.get(token);
        live.get(node)?.delete(token);
        if (!object) return;
        context.judged();
        if (!reclaimed || Math.max(masterOffUntilNs, troubleAtNs.get(number) ?? -Infinity) >= object.orderedAtNs)
          return;
        const message = `the master left ${object.kind} ${token} at ${node}, though no job was cut off`;
        context.report(message, rivals.weaknessAt(number, object.sinceNs));
      } else if (what === "host-hung" || what === "host-resumed") {
        hung[what === "host-hung" ? "add" : "delete"](node);
        busyAtNs.set(number, t);
        troubleAtNs.set(number, t);
      } else if (what === "command-served") {
        busyAtNs.set(number, t);
        commandedAtNs.delete(number);
      } else if (CUTS_A_JOB_OFF.has(what)) troubleAtNs.set(station ?? slave, t);
    };
    return {
      event(event) {
        rivals.event(event);
        timing.event(event);
        const order = orderIn(event);
        if (order && order.name !== "checkRequests") busyAtNs.set(order.station, event.t);
        if (order?.name.endsWith("Command") && !commandedAtNs.has(order.station))
          commandedAtNs.set(order.station, event.t);
        if (order?.name === "createSegment") segmentOrderedAtNs.set(order.station, event.t);
        if (event.type === "note") follow(event);
        if (event.type !== "fault" || event.fault !== "power-off") return;
        if (event.node === master) masterOffUntilNs = event.phase === "start" ? Infinity : event.t;
        live.delete(event.node ?? "");
        hung.delete(event.node ?? "");
      },
    };
  },
};
