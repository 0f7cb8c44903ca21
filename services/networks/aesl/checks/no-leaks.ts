import { TimingFaults } from "../../../../shared/faults/timing-faults.ts";
import { formatDuration, MINUTE, type Ns, SECOND } from "../../../../shared/kernel/time.ts";
import type { NoteEvent } from "../../../../shared/kernel/trace.ts";
import type { Check } from "../../../../shared/network/definition.ts";
import { MAILBOX_CAPACITY } from "../station/functions.ts";
import { RESPONSE_TIMEOUT_NS } from "../station/requestors.ts";
import { masterOf, orderIn, Rivals, stationNumbers, tokensIn } from "../trace.ts";

/** Longer than any lease or wait of a station's own. */
const LIMIT_NS = RESPONSE_TIMEOUT_NS + 5 * SECOND;

/** How long a user's handler may keep its command's segment, and with it the command task (ours). */
const HANDLER_LIMIT_NS = MINUTE;

interface Watched {
  readonly kind: string;
  readonly sinceNs: Ns;
  readonly orderedAtNs: Ns;
  /** When it was last known to be in use. */
  usedAtNs: Ns;
  /** How many commands have been served since an order last named it. */
  passedBy: number;
}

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
    const live = new Map<string, Map<unknown, Watched>>();
    const hung = new Set<string>();
    /** By node: the user's handler that is running, and until when its bubble memory is known to be taken. */
    const handlers = new Map<string, { readonly code: unknown; sinceNs: Ns }>();
    const bubbleFreeAtNs = new Map<string, Ns>();
    /** By station number: when a job with it last failed. */
    const troubleAtNs = new Map<unknown, Ns>();
    /**
     * By station number: when it was sent a command, or an order for a segment, that it has yet to serve. The job may
     * fail before it does.
     */
    const commandedAtNs = new Map<unknown, Ns>();
    const segmentOrderedAtNs = new Map<unknown, Ns>();
    /** A master that loses power cuts off all of its jobs, and takes no request until it is back. */
    let masterOffUntilNs = -Infinity;

    const objectsOf = (node: string) => live.get(node)?.values() ?? [];
    /** How much longer the station may take to delete something that was last used at `usedAtNs`. */
    const timeLeftNs = (node: string, usedAtNs: Ns, limitNs: Ns) => {
      const fromNs = hung.has(node) ? context.now() : Math.max(usedAtNs, bubbleFreeAtNs.get(node) ?? 0);
      return fromNs + limitNs + timing.errorNs(Math.min(fromNs, context.now()), node, limitNs) - context.now();
    };
    const watchHandler = (node: string, handler: { code: unknown; sinceNs: Ns }, delayNs: Ns) =>
      context.after(delayNs, () => {
        if (handlers.get(node) !== handler) return;
        const leftNs = timeLeftNs(node, handler.sinceNs, HANDLER_LIMIT_NS);
        if (leftNs > 0) return void watchHandler(node, handler, leftNs);
        context.judged();
        const kept = `has kept its command's segment for ${formatDuration(HANDLER_LIMIT_NS)}`;
        context.report(`the handler of code ${handler.code} at ${node} ${kept}; let it spawn a task for long work`);
      });
    const watch = (node: string, token: unknown, object: Watched, delayNs: Ns) =>
      context.after(delayNs, () => {
        if (live.get(node)?.get(token) !== object) return;
        const isBehindHandler = handlers.has(node) && object.passedBy <= MAILBOX_CAPACITY;
        const leftNs = timeLeftNs(node, isBehindHandler ? context.now() : object.usedAtNs, LIMIT_NS);
        if (leftNs > 0) return void watch(node, token, object, leftNs);
        live.get(node)?.delete(token);
        context.judged();
        context.report(`${node} still has ${object.kind} ${token}, unused for ${formatDuration(LIMIT_NS)}`);
      });

    const follow = ({ t, node, what, token, kind, reclaimed, station, slave, code, waitNs }: NoteEvent) => {
      const handler = handlers.get(node);
      const number = numbers.get(node);
      if (what === "object-created") {
        const orderedAtNs = Math.min(commandedAtNs.get(number) ?? t, segmentOrderedAtNs.get(number) ?? t);
        const object = { kind: String(kind), sinceNs: t, orderedAtNs, usedAtNs: t, passedBy: 0 };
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
        for (const object of objectsOf(node)) object.usedAtNs = t;
        if (handler) handler.sinceNs = t;
        troubleAtNs.set(number, t);
      } else if (what === "command-served") {
        // An object may be waiting in the command mailbox, but not behind more commands than that mailbox holds.
        for (const object of objectsOf(node)) if (object.passedBy++ <= MAILBOX_CAPACITY) object.usedAtNs = t;
        handlers.delete(node);
        commandedAtNs.delete(number);
      } else if (what === "function-began") {
        const began = { code, sinceNs: t };
        handlers.set(node, began);
        watchHandler(node, began, HANDLER_LIMIT_NS);
      } else if (what === "request-unanswered" && handler) handler.sinceNs = t;
      else if (what === "bubble-queued") bubbleFreeAtNs.set(node, t + Number(waitNs));
      else if (CUTS_A_JOB_OFF.has(what)) troubleAtNs.set(station ?? slave, t);
    };
    /** Only an order that names an object shows it in use, so that other traffic cannot hide one that is left. */
    const use = (station: number, tokens: readonly number[]) => {
      for (const [node, number] of numbers) {
        const named = number === station ? tokens.flatMap((token) => live.get(node)?.get(token) ?? []) : [];
        for (const object of named) Object.assign(object, { usedAtNs: context.now(), passedBy: 0 });
      }
    };
    return {
      event(event) {
        rivals.event(event);
        timing.event(event);
        const order = orderIn(event);
        if (order && order.name !== "checkRequests" && event.type === "frame")
          use(order.station, tokensIn(event, order.name));
        if (order?.name.endsWith("Command") && !commandedAtNs.has(order.station))
          commandedAtNs.set(order.station, event.t);
        if (order?.name === "createSegment") segmentOrderedAtNs.set(order.station, event.t);
        if (event.type === "note") follow(event);
        if (event.type !== "fault" || event.fault !== "power-off") return;
        if (event.node === master) masterOffUntilNs = event.phase === "start" ? Infinity : event.t;
        for (const byNode of [live, hung, handlers, bubbleFreeAtNs]) byNode.delete(event.node ?? "");
      },
    };
  },
};
