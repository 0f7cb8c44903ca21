import type { Actor } from "xstate";
import type { Ns } from "../../kernel/time.ts";
import { type Frame, nextInSequence } from "../frame.ts";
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
import { type MasterEvent, type MasterStation, masterMachine, type Phase } from "./master-machine.ts";

export const MAX_OUTSTANDING = 7;

interface Pending {
  readonly order: Message;
  readonly dueNs: Ns;
}

/** What a master keeps for one slave. */
export class Channel implements MasterStation {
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
  /** Something that the machine is to learn at the next turn, when no frame is under way. */
  #news: "slave reset" | "OFFLINE" | undefined;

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
    this.#news = "OFFLINE";
  }

  /** The controller was reset, and with it everyone who could be told of a failure. */
  clear(): void {
    this.#waiting.length = 0;
    this.#owed.length = 0;
    this.#firstIsSent = false;
    this.#news = undefined;
    this.#machine?.send({ type: "OFFLINE" });
  }

  /** When the slave needs its next turn. */
  get need(): "now" | "after the poll interval" | "never" {
    if (!this.#machine) return "never";
    if (this.#news || this.#retries > 0 || this.#phase === "DISC" || this.#phase === "SNRM") return "now";
    if (this.#waiting.length + this.#owed.length === 0) return "never";
    const hasMore = this.#phase === "offline" || this.#replyJustCame || this.#maySendOrder;
    return hasMore ? "now" : "after the poll interval";
  }

  /** The frame for this turn, if there is still a reason for one. */
  beginTurn(): Frame | undefined {
    if (this.#news) this.#machine?.send({ type: this.#news });
    this.#news = undefined;
    this.#replyJustCame = false;
    const oldest = this.#owed[0] ?? this.#waiting[0];
    const connected = this.#phase === "transfer" || this.#phase === "poll";
    if (oldest && connected && oldest.dueNs <= this.#host.env.now()) this.#machine?.send({ type: "order overdue" });
    if (oldest && this.#phase === "offline") this.#machine?.send({ type: "order waiting" });

    if (this.#phase === "DISC" || this.#phase === "SNRM") return { type: this.#phase };
    const [first] = this.#waiting;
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

  take(frame: MasterEvent): void {
    this.#retries = 0;
    const acknowledged = "nr" in frame && this.#acknowledges(frame.nr) ? this.#waiting.shift() : undefined;
    this.#firstIsSent = false;
    if (acknowledged) {
      this.#ns = nextInSequence(this.#ns);
      if (isReset(acknowledged.order)) this.#news = "slave reset";
      else this.#owed.push(acknowledged);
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
