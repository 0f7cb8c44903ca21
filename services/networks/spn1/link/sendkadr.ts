/**
 * SENDKADR, the sending half of the link level (section 5). One frame is outstanding at a time. It is
 * sent again after a NAK or a silence, until the tries run out. Its number alternates from frame to
 * frame, and an ACK or NAK with the other number is stale.
 */
import { and, assign, setup } from "xstate";
import { required } from "../../../../shared/kernel/assert.ts";
import type { Ns } from "../../../../shared/kernel/time.ts";
import type { Frame, Message, Sequence } from "./frame.ts";

export interface SenderIo {
  readonly tries: number;
  transmit(frame: Frame): void;
  /** From now until an answer to the last transmission is overdue. */
  ackDueNs(): Ns;
  retransmitting(message: Message, cause: string): void;
  drained(): void;
  gaveUp(message: Message): void;
}

type SenderEvent = { type: "send"; message: Message } | { type: "ACK" | "NAK"; sequence: Sequence } | { type: "reset" };

interface SenderContext {
  readonly io: SenderIo;
  /** The outstanding message, then those behind it. */
  readonly queue: readonly Message[];
  readonly sequence: Sequence;
  readonly tries: number;
}

/** An operation queues at most three messages. More pile up only as answers to a peer that does not wait for them. */
const MAX_QUEUED = 8;

const outstanding = ({ queue }: SenderContext) => required(queue[0], "the outstanding frame");

export const sendkadr = setup({
  types: { context: {} as SenderContext, events: {} as SenderEvent, input: {} as SenderIo },
  guards: {
    hasFrame: ({ context }) => context.queue.length > 0,
    hasAnother: ({ context }) => context.queue.length > 1,
    hasRoom: ({ context }) => context.queue.length < MAX_QUEUED,
    isCurrent: ({ context, event }) => "sequence" in event && event.sequence === context.sequence,
    mayRetry: ({ context }) => context.tries < context.io.tries,
  },
  delays: { ackTimeout: ({ context }) => context.io.ackDueNs() },
  actions: {
    enqueue: assign({
      queue: ({ context, event }) => (event.type === "send" ? [...context.queue, event.message] : context.queue),
    }),
    transmit: ({ context }) => context.io.transmit({ ...outstanding(context), sequence: context.sequence }),
    countTry: assign({ tries: ({ context }) => context.tries + 1 }),
    noteRepeat: ({ context }, cause: string) => context.io.retransmitting(outstanding(context), cause),
    advance: assign(({ context }) => ({ queue: context.queue.slice(1), sequence: context.sequence ? 0 : 1, tries: 0 })),
    forget: assign({ queue: [], sequence: 0, tries: 0 }),
    reportDrained: ({ context }) => context.io.drained(),
    reportFailure: ({ context }) => context.io.gaveUp(outstanding(context)),
  },
}).createMachine({
  id: "sendkadr",
  context: ({ input }) => ({ io: input, queue: [], sequence: 0, tries: 0 }),
  initial: "idle",
  on: {
    send: { guard: "hasRoom", actions: "enqueue" },
    reset: { target: ".idle", actions: "forget" },
  },
  states: {
    idle: { always: { guard: "hasFrame", target: "sending" } },
    sending: { entry: ["transmit", "countTry"], always: "awaitingAck" },
    awaitingAck: {
      on: {
        ACK: [
          { guard: and(["isCurrent", "hasAnother"]), target: "sending", actions: "advance" },
          { guard: "isCurrent", target: "idle", actions: ["advance", "reportDrained"] },
        ],
        NAK: {
          guard: and(["isCurrent", "mayRetry"]),
          target: "sending",
          actions: { type: "noteRepeat", params: "NAK" },
        },
      },
      after: {
        ackTimeout: [
          { guard: "mayRetry", target: "sending", actions: { type: "noteRepeat", params: "time-out" } },
          { target: "idle", actions: ["reportFailure", "forget"] },
        ],
      },
    },
  },
});
