/**
 * A slave's end of the link. It answers each frame with one frame and never speaks otherwise.
 *
 * SNRM connects it and zeroes both sequence numbers; DISC disconnects it. While connected it takes
 * each order once: a repeat is acknowledged again and dropped, and with no free buffer the order
 * is left unacknowledged. A reply is repeated until a later frame acknowledges it. Any frame that is
 * illegal in its mode gets FRMR and leaves it disconnected, which makes the master resynchronise.
 */
import { setup } from "xstate";
import type { HeardFrame } from "../frame.ts";

export type SlaveEvent = HeardFrame | { readonly type: "reset" };

/** The sequence numbers and queues, which the machine reads and changes through these alone. */
export interface SlaveStation {
  acceptsNr(frame: SlaveEvent): boolean;
  isRepeat(frame: SlaveEvent): boolean;
  isNextOrder(frame: SlaveEvent): boolean;
  takeAcknowledgement(frame: SlaveEvent): void;
  /** Takes the frame's order, if there is a buffer for it. */
  takeOrder(frame: SlaveEvent): void;
  /** A reply if there is one and the master has room; else RR, or RNR when out of buffers. */
  answer(frame: SlaveEvent): void;
  sendUnnumbered(type: "UA" | "FRMR"): void;
  noteRejection(frame: SlaveEvent): void;
  discardReplies(): void;
}

export const slaveMachine = setup({
  types: { context: {} as { station: SlaveStation }, events: {} as SlaveEvent, input: {} as SlaveStation },
  guards: {
    inSequence: ({ context, event }) => context.station.acceptsNr(event),
    isNextOrder: ({ context, event }) => context.station.isNextOrder(event),
    isRepeat: ({ context, event }) => context.station.isRepeat(event),
  },
  actions: {
    takeOrderAndAnswer: ({ context: { station }, event }) => {
      station.takeAcknowledgement(event);
      station.takeOrder(event);
      station.answer(event);
    },
    answer: ({ context: { station }, event }) => {
      station.takeAcknowledgement(event);
      station.answer(event);
    },
    sendUA: ({ context }) => context.station.sendUnnumbered("UA"),
    sendFRMR: ({ context, event }) => {
      context.station.noteRejection(event);
      context.station.sendUnnumbered("FRMR");
    },
    discardReplies: ({ context }) => context.station.discardReplies(),
  },
}).createMachine({
  id: "sdlc-slave",
  context: ({ input }) => ({ station: input }),
  initial: "disconnected",
  on: {
    SNRM: { target: ".connected", actions: "sendUA" },
    DISC: { target: ".disconnected", actions: "sendUA" },
    I: { target: ".disconnected", actions: "sendFRMR" },
    RR: { target: ".disconnected", actions: "sendFRMR" },
    RNR: { target: ".disconnected", actions: "sendFRMR" },
    illegal: { target: ".disconnected", actions: "sendFRMR" },
    reset: { target: ".disconnected" },
  },
  states: {
    disconnected: {},
    connected: {
      exit: "discardReplies",
      on: {
        I: [
          { guard: "isNextOrder", actions: "takeOrderAndAnswer" },
          { guard: "isRepeat", actions: "answer" },
        ],
        RR: { guard: "inSequence", actions: "answer" },
        RNR: { guard: "inSequence", actions: "answer" },
      },
    },
  },
});
