/**
 * RECKADR, the receiving half of the link level (section 5). A sound frame gets an ACK with its own
 * number; a damaged one gets a NAK with the number that is due. A frame with the number last accepted
 * is a repeat whose ACK was lost: it is acknowledged again and dropped. A closed link still does that
 * for its last frame, so that losing the very last ACK of an operation does no harm.
 */
import { assign, setup } from "xstate";
import { type Frame, type Message, nameOf, type Sequence } from "./frame.ts";

export interface ReceiverIo {
  readonly tries: number;
  answer(type: "ACK" | "NAK", sequence: Sequence): void;
  /** Whether this message begins a conversation, so that its number says nothing. */
  isOpening(message: Message): boolean;
  deliver(message: Message): void;
  repeatDropped(message: Message): void;
}

type ReceiverEvent = { type: "frame"; frame: Frame } | { type: "damage" | "open" | "close" };

interface ReceiverContext {
  readonly io: ReceiverIo;
  readonly last: Frame | undefined;
  /**
   * NAKs sent since the last sound frame. They are limited, or two ends could answer each other's damaged NAKs for
   * ever.
   */
  readonly naks: number;
}

const withFrame =
  (act: (io: ReceiverIo, frame: Frame) => void) =>
  ({ context, event }: { context: ReceiverContext; event: ReceiverEvent }) => {
    if (event.type === "frame") act(context.io, event.frame);
  };

export const reckadr = setup({
  types: { context: {} as ReceiverContext, events: {} as ReceiverEvent, input: {} as ReceiverIo },
  guards: {
    isOpening: ({ context, event }) => event.type === "frame" && context.io.isOpening(event.frame),
    isRepeat: ({ context, event }) => event.type === "frame" && event.frame.sequence === context.last?.sequence,
    repeatsLastFrame: ({ context: { last }, event }) =>
      event.type === "frame" && event.frame.sequence === last?.sequence && nameOf(event.frame) === nameOf(last),
    mayComplain: ({ context }) => context.naks < context.io.tries,
  },
  actions: {
    acknowledge: withFrame((io, frame) => io.answer("ACK", frame.sequence)),
    deliver: withFrame((io, frame) => io.deliver(frame)),
    dropRepeat: withFrame((io, frame) => io.repeatDropped(frame)),
    complain: ({ context }) => context.io.answer("NAK", context.last?.sequence === 0 ? 1 : 0),
    countComplaint: assign({ naks: ({ context }) => context.naks + 1 }),
    remember: assign({ last: ({ event }) => (event.type === "frame" ? event.frame : undefined), naks: 0 }),
    forget: assign({ last: undefined, naks: 0 }),
  },
}).createMachine({
  id: "reckadr",
  context: ({ input }) => ({ io: input, last: undefined, naks: 0 }),
  initial: "closed",
  on: { open: { target: ".open", actions: "forget" } },
  states: {
    closed: {
      on: {
        frame: [
          { guard: "isOpening", target: "open", actions: ["remember", "acknowledge", "deliver"] },
          { guard: "repeatsLastFrame", actions: ["acknowledge", "dropRepeat"] },
        ],
      },
    },
    open: {
      on: {
        frame: [
          { guard: "isOpening", actions: ["remember", "acknowledge", "deliver"] },
          { guard: "isRepeat", actions: ["acknowledge", "dropRepeat"] },
          { actions: ["remember", "acknowledge", "deliver"] },
        ],
        damage: { guard: "mayComplain", actions: ["complain", "countComplaint"] },
        close: "closed",
      },
    },
  },
});
