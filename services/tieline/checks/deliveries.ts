import { fromHex } from "../../../shared/kernel/bytes.ts";
import { type FrameEvent, flippedBytes, type TraceEvent } from "../../../shared/kernel/trace.ts";
import { INJECTOR } from "../../../shared/media/medium.ts";
import type { RunContext } from "../../../shared/network/definition.ts";
import { hasGoodParity, SYN } from "../characters.ts";
import { decode } from "../decode.ts";
import { Deframer } from "../deframer.ts";

export const WEAKNESSES = {
  "parity-rectangle":
    "Errors that leave every character and every bit column with even damage pass both parity checks; four bits are enough",
  "ignored-parity": "A receiver that is set to ignore the message parity misses two errors in one character",
  "forged-message": "Nothing shows who sent a message, so a well-formed one from outside is obeyed",
};

export type Weakness = keyof typeof WEAKNESSES;

/** Worked out from the flips alone, so that a receiver which skips its checks is never excused. */
function passesBothParities(frame: FrameEvent): boolean {
  if (!frame.flips) return false;
  const sent = fromHex(frame.bytes);
  const heard = flippedBytes(frame);
  const columns = (characters: Uint8Array) =>
    characters.reduce(
      (sum, character, index) => (character === SYN && index < sent.length - 1 ? sum : sum ^ character),
      0,
    ) & 0x7f;
  return heard.every(hasGoodParity) && columns(heard) === columns(sent);
}

/** The last character is the message parity, which such a receiver does not look at. */
function passesLenientReceiver(frame: FrameEvent, { media, nodes }: RunContext): boolean {
  if (!frame.flips) return false;
  const receiver = media[frame.medium]?.taps.find(({ node }) => node !== frame.from)?.node;
  const lenient = nodes.some(({ name, settings }) => name === receiver && settings.messageParity === "ignored");
  return lenient && flippedBytes(frame).subarray(0, -1).every(hasGoodParity);
}

/** Rubbish is no forgery. Some installations ignore the message parity, so that alone may be wrong. */
function isWellFormed(message: Uint8Array): boolean {
  return decode(message).problems.every((problem) => problem.includes("message parity"));
}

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
  readonly offers: Map<string, Offer>;
  /** A forged message may come in pieces, between two frames of the protocol. */
  injected: Deframer;
  weakness?: Weakness;
  /** A message has come from outside the protocol since the two ends last agreed. */
  forged: boolean;
}

/** Follows each block from its offer to its delivery and acknowledgement. */
export function followDeliveries(
  context: RunContext,
  onDelivery: (delivery: Delivery) => void,
): (event: TraceEvent) => void {
  const lines = new Map<unknown, LineState>();
  const stateOf = (line: unknown) => {
    const state: LineState = lines.get(line) ?? { offers: new Map(), injected: new Deframer(), forged: false };
    lines.set(line, state);
    return state;
  };
  return (event) => {
    if (event.type === "frame") {
      const state = stateOf(event.medium);
      const forges = event.from === INJECTOR && state.injected.push(fromHex(event.bytes)).some(isWellFormed);
      if (event.from !== INJECTOR || !state.injected.midMessage) state.injected = new Deframer();
      if (forges) Object.assign(state, { weakness: "forged-message", forged: true });
      else if (passesBothParities(event)) state.weakness = "parity-rectangle";
      else if (passesLenientReceiver(event, context)) state.weakness = "ignored-parity";
    }
    if (event.type !== "note" || event.line === undefined) return;
    const state = stateOf(event.line);
    const [kind = "", stage] = event.what.split("-");
    const offer = state.offers.get(kind);
    if (event.what === "raw-send") Object.assign(state, { weakness: "forged-message", forged: true });
    if (kind !== "block" && kind !== "input") return;
    if (stage === "offered") state.offers.set(kind, { content: event.content, deliveries: 0 });
    if (stage !== "delivered" && stage !== "acknowledged") return;

    const intact = stage === "acknowledged" || event.content === offer?.content;
    // What a forger sent is the forger's own block, not one of ours gone wrong.
    if (!offer || (!intact && state.forged)) return;
    if (stage === "delivered") offer.deliveries++;
    const subject = `${kind === "block" ? "an output" : "an input"} block on ${event.line}`;
    onDelivery({ stage, subject, intact, deliveries: offer.deliveries, weakness: state.weakness });
    // A block that went through as it should shows that the two ends agree again.
    if (kind === "block" && stage === "acknowledged" && offer.deliveries === 1) {
      Object.assign(state, { weakness: undefined, forged: false });
    }
  };
}
