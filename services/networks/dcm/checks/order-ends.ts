import { NODE } from "../../../../shared/bitbus/message.ts";
import type { FirmwareOptions } from "../../../../shared/bitbus/settings.ts";
import { formatDuration, type Ns } from "../../../../shared/kernel/time.ts";
import type { NoteEvent } from "../../../../shared/kernel/trace.ts";
import type { Check } from "../../../../shared/network/definition.ts";
import { patienceNs } from "../order-desk.ts";

export const orderEnds: Check<FirmwareOptions> = {
  name: "order-ends",
  summary: "While its master has power, each order but a reset ends in one reply or one error",
  judges: "an order that ended, or whose time ran out",
  start(context) {
    // A host's clock may drift to half speed.
    const limitNs = 3 * patienceNs(context.options);
    const halted = new Set(context.nodes.filter(({ settings }) => settings.failTest).map(({ name }) => name));
    const open = new Map<string, Map<unknown, Ns>>();
    let sweepIsDue = false;

    const sweep = () => {
      sweepIsDue = false;
      for (const [node, orders] of open) {
        for (const [id, sinceNs] of orders) {
          if (context.now() - sinceNs < limitNs) continue;
          orders.delete(id);
          context.judged();
          context.report(`order ${id} of ${node} had not ended after ${formatDuration(limitNs)}`);
        }
        if (orders.size > 0) expectEnds();
      }
    };
    const expectEnds = () => {
      if (!sweepIsDue) context.after(limitNs, sweep);
      sweepIsDue = true;
    };
    const follow = ({ t, node, what, id, slave }: NoteEvent) => {
      if (what === "order") {
        open.set(node, (open.get(node) ?? new Map<unknown, Ns>()).set(id, t));
        expectEnds();
      } else if (what === "order-ended") {
        context.judged();
        if (!open.get(node)?.delete(id)) context.report(`order ${id} of ${node} ended twice`);
      } else if (what === "reply-unexpected") {
        context.report(`${node} got a reply from node ${slave} to no outstanding order`);
      } else if (what === "controller-silent" && slave !== NODE.overFifo && !halted.has(node)) {
        context.report(`the controller of ${node} gave neither reply nor error for order ${id} to node ${slave}`);
      }
    };
    return {
      event(event) {
        if (event.type === "note") follow(event);
        else if (event.type === "fault" && event.fault === "power-off") open.delete(event.node ?? "");
      },
    };
  },
};
