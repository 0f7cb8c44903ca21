/**
 * A Modbus master, after the master state diagram of *MODBUS over Serial Line* V1.02, figure 7. `sending` is ours, so
 * that a bus which is never silent gives an error. As on real UARTs, a reply that has begun in time is heard out.
 */
import { assign, setup } from "xstate";
import type { Ns } from "../../../../shared/kernel/time.ts";
import { BROADCAST, type Frame } from "./frame.ts";
import type { Link } from "./link.ts";
import { misfit } from "./pdu.ts";

export interface Transaction {
  readonly request: Frame;
  /** Gets the reply's PDU, or nothing after a broadcast. */
  succeed(reply?: Uint8Array): void;
  fail(error: string): void;
}

export interface Master {
  readonly link: Link;
  readonly timeout: Ns;
  readonly turnaround: Ns;
  readonly retries: number;
  /** The first transaction in the queue is the one under way. */
  readonly queue: Transaction[];
  noteRetry(cause: string): void;
}

interface Context {
  readonly master: Master;
  readonly tries: number;
  readonly reply?: Frame;
  readonly error: string;
}

type MasterEvent = { readonly type: "queued" | "sent" } | { readonly type: "frame"; readonly frame?: Frame };

const current = ({ master }: Context) => master.queue[0] as Transaction;

function problemWith(context: Context): string | undefined {
  if (!context.reply) return "the reply was damaged";
  const problem = misfit(current(context).request.pdu, context.reply.pdu);
  return problem && `the reply does not fit: ${problem}`;
}

const NEXT_REQUEST = { guard: "hasRequest", target: "sending", actions: "resetTries" } as const;

const TIME_OUT = {
  target: "#modbus-master.processingError",
  actions: { type: "setError", params: "timeout: no reply came" },
} as const;

export const masterMachine = setup({
  types: { context: {} as Context, events: {} as MasterEvent, input: {} as Master },
  guards: {
    hasRequest: ({ context }) => context.master.queue.length > 0,
    isBroadcast: ({ context }) => current(context).request.address === BROADCAST,
    notYetSending: ({ context }) => context.master.link.hasDemand,
    fromUnexpectedSlave: ({ context, event }) =>
      event.type === "frame" && !!event.frame && event.frame.address !== current(context).request.address,
    frameArriving: ({ context }) => context.master.link.frameArriving,
    replyIsGood: ({ context }) => !problemWith(context),
    mayRetry: ({ context }) => context.tries <= context.master.retries,
  },
  delays: {
    "response time-out": ({ context }) => context.master.timeout,
    "turnaround delay": ({ context }) => context.master.turnaround,
    "longest frame": ({ context }) => context.master.link.longestFrameNs,
    "busy limit": ({ context }) => context.master.timeout + context.master.link.longestFrameNs,
  },
  actions: {
    resetTries: assign({ tries: 0 }),
    countTry: assign({ tries: ({ context }) => context.tries + 1, reply: undefined }),
    send: ({ context }) => context.master.link.send(current(context).request),
    withdraw: ({ context }) => context.master.link.withdraw(),
    takeReply: assign({ reply: ({ event }) => (event.type === "frame" ? event.frame : undefined) }),
    setError: assign((_, error: string) => ({ error })),
    explainReply: assign({ error: ({ context }) => problemWith(context) ?? "" }),
    noteRetry: ({ context }) => context.master.noteRetry(context.error),
    succeed: ({ context }) => context.master.queue.shift()?.succeed(context.reply?.pdu),
    fail: ({ context }) => context.master.queue.shift()?.fail(context.error),
  },
}).createMachine({
  id: "modbus-master",
  context: ({ input }) => ({ master: input, tries: 0, error: "" }),
  initial: "idle",
  states: {
    idle: {
      always: NEXT_REQUEST,
      on: { queued: NEXT_REQUEST },
    },
    sending: {
      entry: ["countTry", "send"],
      on: { sent: [{ guard: "isBroadcast", target: "waitingTurnaroundDelay" }, "waitingForReply"] },
      after: {
        "busy limit": {
          guard: "notYetSending",
          target: "processingError",
          actions: ["withdraw", { type: "setError", params: "the bus was never silent" }],
        },
      },
    },
    waitingTurnaroundDelay: { after: { "turnaround delay": { target: "idle", actions: "succeed" } } },
    waitingForReply: {
      initial: "inTime",
      on: { frame: [{ guard: "fromUnexpectedSlave" }, { target: "processingReply", actions: "takeReply" }] },
      states: {
        inTime: { after: { "response time-out": [{ guard: "frameArriving", target: "hearingOut" }, TIME_OUT] } },
        hearingOut: {
          on: { frame: { guard: "fromUnexpectedSlave", ...TIME_OUT } },
          after: { "longest frame": TIME_OUT },
        },
      },
    },
    processingReply: {
      always: [
        { guard: "replyIsGood", target: "idle", actions: "succeed" },
        { target: "processingError", actions: "explainReply" },
      ],
    },
    processingError: {
      always: [
        { guard: "mayRetry", target: "sending", actions: "noteRetry" },
        { target: "idle", actions: "fail" },
      ],
    },
  },
});
