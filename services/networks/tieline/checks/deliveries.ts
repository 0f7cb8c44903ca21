import type { TraceEvent } from "../../../../shared/kernel/trace.ts";
import type { CheckContext } from "../../../../shared/network/definition.ts";
import { type Direction, LineCauses, type Weakness } from "./causes.ts";

/** One block on its way along one line, in one direction. */
interface Offer {
  readonly content: unknown;
  deliveries: number;
}

export interface Delivery {
  readonly stage: "delivered" | "acknowledged";
  /** For messages: `a block on line`. */
  readonly subject: string;
  readonly intact: boolean;
  /** So far, this one included. */
  readonly deliveries: number;
  /** The weakness that the trace shows to be at work, if any. */
  readonly weakness: Weakness | undefined;
}

interface LineState {
  readonly offers: Map<Direction, Offer>;
  readonly causes: LineCauses;
}

/** Follows each block from its offer to its delivery and acknowledgement. */
export function followDeliveries(
  context: CheckContext,
  onDelivery: (delivery: Delivery) => void,
): (event: TraceEvent) => void {
  const lines = new Map<string, LineState>();
  const stateOf = (line: string) => {
    const state: LineState = lines.get(line) ?? { offers: new Map(), causes: new LineCauses(context, line) };
    lines.set(line, state);
    return state;
  };
  return (event) => {
    if (event.type === "fault") for (const line of Object.keys(context.media)) stateOf(line).causes.cuts.fault(event);
    if (event.type === "frame") stateOf(event.medium).causes.frame(event);
    if (event.type !== "note" || event.line === undefined) return;
    const { offers, causes } = stateOf(String(event.line));
    const [kind, stage] = event.what.split("-");
    if (event.what === "raw-send") causes.rawSendIsNext = true;
    if (kind !== "block" && kind !== "input") return;
    if (stage === "offered") offers.set(kind, { content: event.content, deliveries: 0 });
    const offer = offers.get(kind);
    if (!offer || (stage !== "delivered" && stage !== "acknowledged")) return;

    const intact = stage === "acknowledged" || event.content === offer.content;
    const weakness = (intact ? undefined : causes.damagedBy[kind]) ?? causes.misledBy(kind);
    // What a forger sent is the forger's own block, not one of ours gone wrong.
    if (!intact && weakness === "forged-message") return;
    if (stage === "delivered") offer.deliveries++;
    const subject = `${kind === "block" ? "an output" : "an input"} block on ${event.line}`;
    onDelivery({ stage, subject, intact, deliveries: offer.deliveries, weakness });
    if (stage === "acknowledged") causes.acknowledged(kind, offer.deliveries);
  };
}
