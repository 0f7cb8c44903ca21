import { Outages } from "../../../../shared/faults/outages.ts";
import type { Ns } from "../../../../shared/kernel/time.ts";
import type { NoteEvent } from "../../../../shared/kernel/trace.ts";
import type { Check } from "../../../../shared/network/definition.ts";
import type { Options } from "../options.ts";
import { type Offer, Offers, type Try } from "./offers.ts";
import type { Weakness } from "./weaknesses.ts";

interface Scan {
  readonly startNs: Ns;
  /** By address: what the trace shows to have misled its probe. A fault that hides a node is no one's error. */
  readonly misled: Map<unknown, Weakness | "hidden" | undefined>;
}

/** A node that lost a collision to its probe missed that try, but this alone cannot cost all three. */
function wasHidden({ tries }: Offer): boolean {
  const wasSpoiled = ({ packetLost, ackLost }: Try) => packetLost || ackLost;
  return tries.some(wasSpoiled) && tries.every((attempt) => wasSpoiled(attempt) || attempt.unheard);
}

export const statusExact: Check<Options> = {
  name: "status-exact",
  summary: "Network status lists exactly the nodes that have power, are not monitoring and can be reached",
  judges: "a network status",
  start(context) {
    const scans = new Map<string, Scan>();
    const outages = new Outages();
    const monitoring = new Set<string>();
    const changedAtNs = new Map<string | undefined, Ns>();
    const offers = new Offers(context, {
      concluded(offer, acknowledged, weakness) {
        const causeOfSilence = wasHidden(offer) ? "hidden" : undefined;
        const cause = acknowledged ? weakness : causeOfSilence;
        if (offer.note.origin === "status") scans.get(offer.sender)?.misled.set(offer.note.to, cause);
      },
    });

    const judge = ({ node: lister, addresses }: NoteEvent, { startNs, misled }: Scan) => {
      context.judged();
      const unexplained = new Set(Array.isArray(addresses) ? addresses : []);
      const complain = (address: unknown, what: string) => {
        const cause = misled.get(address);
        if (cause !== "hidden") context.report(`the network status of ${lister} ${what}`, cause);
      };
      for (const [node, address] of offers.addressOf) {
        const changed = (changedAtNs.get(node) ?? -1) >= startNs;
        if (!changed && (!outages.isPowered(node) || monitoring.has(node))) continue;
        if (!unexplained.delete(address) && !changed) complain(address, `leaves out ${node}, which is active`);
      }
      for (const address of unexplained) complain(address, `lists address ${address}, where no node is active`);
    };

    return {
      event(event, marks) {
        outages.event(event);
        offers.event(event, marks);
        if (event.type === "fault" && event.fault === "power-off") {
          changedAtNs.set(event.node, event.t);
          monitoring.delete(event.node ?? "");
        }
        if (event.type !== "note") return;
        if (event.what === "monitoring") {
          changedAtNs.set(event.node, event.t);
          monitoring[event.on ? "add" : "delete"](event.node);
        }
        if (event.what === "status-begun") scans.set(event.node, { startNs: event.t, misled: new Map() });
        const scan = event.what === "status-listed" && scans.get(event.node);
        if (scan) judge(event, scan);
      },
    };
  },
};
