/**
 * The master's end of the link to one slave. Each time the slave's turn comes, the master sends it
 * the one frame that the state calls for, and the answer or the silence is the next event.
 *
 * DISC, UA, SNRM, UA brings a slave on line. Orders then go one frame at a time, and RR polls fetch
 * the replies. After RNR the slave is only polled until it has room again. An unanswered frame is
 * repeated; when the retries run out, or the slave breaks the rules, the orders that it may have
 * seen fail with error 91 and the link is resynchronised. Nothing is sent again after that, since an
 * order whose acknowledgement was lost has already run.
 */
import { setup } from "xstate";
import type { HeardFrame } from "../frame.ts";

export type MasterEvent =
  HeardFrame | { readonly type: "silence" | "order waiting" | "order overdue" | "slave reset" | "OFFLINE" };

/** What the slave is sent at its turns. `transfer` is an order if there is one, and else a poll. */
export type Phase = "offline" | "DISC" | "SNRM" | "transfer" | "poll";

/** The sequence numbers and queues, which the machine reads and changes through these alone. */
export interface MasterStation {
  enter(phase: Phase): void;
  mayRetry(spare: number): boolean;
  retry(event: MasterEvent): void;
  inSequence(frame: MasterEvent): boolean;
  /** Its acknowledgement, and its reply if it is an I frame. */
  take(frame: MasterEvent): void;
  noteConnection(): void;
  noteFailure(event: MasterEvent): void;
  failSentOrders(): void;
  failWaitingOrders(): void;
}

const RETRY_OR_GIVE_UP = [
  { guard: "mayRetry", actions: "retry" },
  { target: "offline", actions: ["noteFailure", "failWaitingOrders"] },
] as const;

export const masterMachine = setup({
  types: { context: {} as { station: MasterStation }, events: {} as MasterEvent, input: {} as MasterStation },
  guards: {
    mayRetry: ({ context }) => context.station.mayRetry(0),
    // A connected slave may refuse the first DISC, so that refusal does not use up a retry.
    mayRepeatDisc: ({ context }) => context.station.mayRetry(1),
    inSequence: ({ context, event }) => context.station.inSequence(event),
  },
  actions: {
    send: ({ context }, phase: Phase) => context.station.enter(phase),
    retry: ({ context, event }) => context.station.retry(event),
    take: ({ context, event }) => context.station.take(event),
    noteConnection: ({ context }) => context.station.noteConnection(),
    noteFailure: ({ context, event }) => context.station.noteFailure(event),
    failSentOrders: ({ context }) => context.station.failSentOrders(),
    failWaitingOrders: ({ context }) => context.station.failWaitingOrders(),
  },
}).createMachine({
  id: "sdlc-master",
  context: ({ input }) => ({ station: input }),
  initial: "offline",
  states: {
    offline: {
      entry: { type: "send", params: "offline" },
      on: { "order waiting": "disconnecting" },
    },
    disconnecting: {
      entry: { type: "send", params: "DISC" },
      on: {
        UA: "connecting",
        FRMR: [{ guard: "mayRepeatDisc", actions: "retry" }, RETRY_OR_GIVE_UP[1]],
        OFFLINE: "offline",
        "*": RETRY_OR_GIVE_UP,
      },
    },
    connecting: {
      entry: { type: "send", params: "SNRM" },
      on: { UA: { target: "connected", actions: "noteConnection" }, OFFLINE: "offline", "*": RETRY_OR_GIVE_UP },
    },
    connected: {
      exit: "failSentOrders",
      initial: "ready",
      on: {
        silence: [
          { guard: "mayRetry", actions: "retry" },
          { target: "disconnecting", actions: "noteFailure" },
        ],
        "order overdue": { target: "disconnecting", actions: ["noteFailure", "failWaitingOrders"] },
        "slave reset": "offline",
        OFFLINE: "offline",
        "*": { target: "disconnecting", actions: "noteFailure" },
      },
      states: {
        ready: {
          entry: { type: "send", params: "transfer" },
          on: {
            RR: { guard: "inSequence", actions: "take" },
            I: { guard: "inSequence", actions: "take" },
            RNR: { guard: "inSequence", target: "slaveBusy", actions: "take" },
          },
        },
        slaveBusy: {
          entry: { type: "send", params: "poll" },
          on: {
            RR: { guard: "inSequence", target: "ready", actions: "take" },
            I: { guard: "inSequence", target: "ready", actions: "take" },
            RNR: { guard: "inSequence", actions: "take" },
          },
        },
      },
    },
  },
});
