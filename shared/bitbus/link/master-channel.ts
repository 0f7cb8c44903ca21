/**
 * All the state of the master's link to one slave: the machine, then the sequence numbers and queues that it works on.
 * `master-link.ts` decides only whose turn it is.
 *
 * Each time the slave's turn comes, the master sends it
 * the one frame that the state calls for, and the answer or the silence is the next event.
 *
 * DISC, UA, SNRM, UA brings a slave on line. Orders then go one frame at a time, and RR polls fetch
 * the replies. After RNR the slave is only polled until it has room again. An unanswered frame is
 * repeated; when the retries run out, or the slave breaks the rules, the orders that it may have
 * seen fail with error 91 and the link is resynchronised. Nothing is sent again after that, since an
 * order whose acknowledgement was lost has already run.
 */
import { type Actor, setup } from "xstate";
import type { Ns } from "../../kernel/time.ts";
import { type Frame, type HeardFrame, nextInSequence } from "../frame.ts";
import {
  answers,
  emitMessage,
  FLAG,
  isReset,
  isWellFormed,
  LINK_BYTES,
  type Message,
  parseMessage,
  replyTo,
  STATUS,
} from "../message.ts";
import type { LinkHost } from "./host.ts";

export type MasterEvent =
  HeardFrame | { readonly type: "silence" | "order waiting" | "order overdue" | "slave reset" | "OFFLINE" };

/** What the slave is sent at its turns. `transfer` is an order if there is one, and else a poll. */
type Phase = "offline" | "DISC" | "SNRM" | "transfer" | "poll";

const RETRY_OR_GIVE_UP = [
  { guard: "mayRetry", actions: "retry" },
  { target: "offline", actions: ["noteFailure", "failWaitingOrders"] },
] as const;

export const masterMachine = setup({
  types: { context: {} as { channel: Channel }, events: {} as MasterEvent, input: {} as Channel },
  guards: {
    mayRetry: ({ context }) => context.channel.mayRetry(0),
    // A connected slave may refuse the first DISC, so that refusal does not use up a retry.
    mayRepeatDisc: ({ context }) => context.channel.mayRetry(1),
    inSequence: ({ context, event }) => context.channel.inSequence(event),
  },
  actions: {
    send: ({ context }, phase: Phase) => context.channel.enter(phase),
    retry: ({ context, event }) => context.channel.retry(event),
    take: ({ context, event }) => context.channel.take(event),
    noteConnection: ({ context }) => context.channel.noteConnection(),
    noteFailure: ({ context, event }) => context.channel.noteFailure(event),
    failSentOrders: ({ context }) => context.channel.failSentOrders(),
    failWaitingOrders: ({ context }) => context.channel.failWaitingOrders(),
  },
}).createMachine({
  id: "sdlc-master",
  context: ({ input }) => ({ channel: input }),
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

export const MAX_OUTSTANDING = 7;

interface Pending {
  readonly order: Message;
  readonly dueNs: Ns;
}

/** The machine's extended state. `MasterLink` calls the methods down to `endTurn`, and the machine calls the rest. */
export class Channel {
  readonly address: number;
  readonly #host: LinkHost;
  #machine: Actor<typeof masterMachine> | undefined;
  /** Orders in their buffers. The first may have been sent, but none is acknowledged. */
  readonly #waiting: Pending[] = [];
  /** Acknowledged orders, whose replies are owed. */
  readonly #owed: Pending[] = [];
  #firstIsSent = false;
  #phase: Phase = "offline";
  #ns = 0;
  #nr = 0;
  #retries = 0;
  #replyJustCame = false;
  /** Held until the next turn, so that the machine never gets it while a frame is under way. */
  #deferredEvent: "slave reset" | "OFFLINE" | undefined;

  constructor(host: LinkHost, address: number) {
    this.#host = host;
    this.address = address;
  }

  start(): void {
    this.#machine = this.#host.env.start(masterMachine, this, `slave ${this.address}`);
  }

  submit(order: Message): void {
    const { env } = this.#host;
    this.#waiting.push({ order, dueNs: env.now() + env.options.orderTimeout });
  }

  takeOffline(): void {
    this.#deferredEvent = "OFFLINE";
  }

  /** Drops every order without a reply, since the controller's reset has also ended the tasks that sent them. */
  clear(): void {
    this.#waiting.length = 0;
    this.#owed.length = 0;
    this.#firstIsSent = false;
    this.#deferredEvent = undefined;
    this.#machine?.send({ type: "OFFLINE" });
  }

  /** When the slave needs its next turn. */
  get need(): "now" | "after the poll interval" | "never" {
    if (!this.#machine) return "never";
    if (this.#deferredEvent || this.#retries > 0 || this.#phase === "DISC" || this.#phase === "SNRM") return "now";
    if (this.#waiting.length + this.#owed.length === 0) return "never";
    const hasMore = this.#phase === "offline" || this.#replyJustCame || this.#maySendOrder;
    return hasMore ? "now" : "after the poll interval";
  }

  /** The frame for this turn, if there is still a reason for one. */
  beginTurn(): Frame | undefined {
    if (this.#deferredEvent) this.#machine?.send({ type: this.#deferredEvent });
    this.#deferredEvent = undefined;
    this.#replyJustCame = false;
    const oldest = this.#owed[0] ?? this.#waiting[0];
    const connected = this.#phase === "transfer" || this.#phase === "poll";
    if (oldest && connected && oldest.dueNs <= this.#host.env.now()) this.#machine?.send({ type: "order overdue" });
    if (oldest && this.#phase === "offline") this.#machine?.send({ type: "order waiting" });

    if (this.#phase === "DISC" || this.#phase === "SNRM") return { type: this.#phase };
    const first = this.#waiting[0];
    if (first && this.#maySendOrder) {
      this.#firstIsSent = true;
      return { type: "I", nr: this.#nr, ns: this.#ns, information: emitMessage(first.order) };
    }
    return oldest && { type: this.#host.pool.free > 0 ? "RR" : "RNR", nr: this.#nr };
  }

  endTurn(event: MasterEvent): void {
    this.#machine?.send(event);
  }

  enter(phase: Phase): void {
    this.#phase = phase;
    this.#retries = 0;
  }

  mayRetry(spare: number): boolean {
    return this.#retries < this.#host.env.options.retries + spare;
  }

  retry(event: MasterEvent): void {
    this.#retries++;
    this.#note("frame-retry", event.type);
  }

  inSequence(frame: MasterEvent): boolean {
    if (!("nr" in frame) || !(frame.nr === this.#ns || this.#acknowledges(frame.nr))) return false;
    if (frame.type !== "I") return true;
    const isReply = isWellFormed(frame.information) && ((frame.information[1] ?? 0) & FLAG.reply) !== 0;
    return frame.ns === this.#nr && isReply && !this.#overruns(frame);
  }

  /** Takes a frame's acknowledgement, and its reply if it is an I frame. */
  take(frame: MasterEvent): void {
    this.#retries = 0;
    const acknowledged = "nr" in frame && this.#acknowledges(frame.nr) ? this.#waiting.shift() : undefined;
    this.#firstIsSent = false;
    if (acknowledged) {
      this.#ns = nextInSequence(this.#ns);
      if (isReset(acknowledged.order)) {
        this.#deferredEvent = "slave reset";
        this.#host.onResetDelivered?.(this.address);
      } else {
        this.#owed.push(acknowledged);
      }
      this.#host.pool.release(acknowledged.order.buffer);
    }
    if (frame.type === "I" && this.#host.pool.free > 0) this.#takeReply(frame.information);
  }

  noteConnection(): void {
    this.#note("slave-connected");
  }

  noteFailure(event: MasterEvent): void {
    this.#note("link-failed", this.#overruns(event) ? "overrun" : event.type);
  }

  failSentOrders(): void {
    const owed = this.#owed.splice(0).map(({ order }) => ({ ...order, buffer: 0 }));
    const unacknowledged = this.#waiting.splice(0, Number(this.#firstIsSent)).map(({ order }) => order);
    this.#firstIsSent = false;
    this.#ns = 0;
    this.#nr = 0;
    for (const order of [...owed, ...unacknowledged]) this.#fail(order);
  }

  failWaitingOrders(): void {
    for (const { order } of this.#waiting.splice(0)) this.#fail(order);
  }

  get #maySendOrder(): boolean {
    return this.#phase === "transfer" && this.#waiting.length > 0 && this.#owed.length < MAX_OUTSTANDING;
  }

  #acknowledges(nr: number): boolean {
    return this.#firstIsSent && nr === nextInSequence(this.#ns);
  }

  #overruns(event: MasterEvent): boolean {
    return event.type === "I" && event.information.length + LINK_BYTES > this.#host.pool.bufferBytes;
  }

  #takeReply(information: Uint8Array): void {
    const reply = parseMessage(information, this.#host.pool.take());
    this.#nr = nextInSequence(this.#nr);
    this.#replyJustCame = true;
    const index = this.#owed.findIndex(({ order }) => answers(reply, order));
    if (index >= 0 && !reply.track) {
      this.#owed.splice(index, 1);
      this.#host.fromBus(reply);
    } else {
      this.#note("reply-discarded");
      this.#host.pool.release(reply.buffer);
    }
  }

  #fail(order: Message): void {
    this.#host.fromBus(replyTo(order, STATUS.E_PROTOCOL_ERROR));
  }

  #note(what: string, cause?: string): void {
    this.#host.env.note(what, { medium: this.#host.port.medium, slave: this.address, cause });
  }
}
