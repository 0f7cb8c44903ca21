import type { Actor } from "xstate";
import type { Reception, SendOptions } from "../../kernel/step.ts";
import { emitFrame, type Frame, hasGoodFcs, nextInSequence, POLL_FINAL, parseFrame } from "../frame.ts";
import { emitMessage, FLAG, isWellFormed, LINK_BYTES, type Message, parseMessage } from "../message.ts";
import type { LinkHost } from "./host.ts";
import { type SlaveEvent, type SlaveStation, slaveMachine } from "./slave-machine.ts";

/** A secondary station: the address filter, the sequence numbers and the replies that wait for a poll. */
export class SlaveLink implements SlaveStation {
  readonly #host: LinkHost;
  readonly #address: number;
  readonly #machine: Actor<typeof slaveMachine>;
  readonly #afterTurnaround: SendOptions;
  readonly #replies: Message[] = [];
  #firstReplyIsSent = false;
  #ns = 0;
  #nr = 0;
  #connection = 1;
  #accepted: Message | undefined;
  #running = false;

  constructor(host: LinkHost, address: number) {
    this.#host = host;
    this.#address = address;
    this.#afterTurnaround = { delayNs: host.env.options.turnaround };
    this.#machine = host.env.start(slaveMachine, this);
    host.port.listen({ addresses: [address] });
    host.port.onReceive = (reception) => this.#hear(reception);
  }

  start(): void {
    this.#running = true;
  }

  stop(): void {
    this.#running = false;
    this.#machine.send({ type: "reset" });
  }

  /** A reply to an order of an earlier connection is dropped: the master has already failed that order. */
  submit(reply: Message): void {
    const current = reply.connection === 0 || reply.connection === this.#connection;
    if (current && this.#machine.getSnapshot().value === "connected") this.#replies.push(reply);
    else this.#host.pool.release(reply.buffer);
  }

  acceptsNr(frame: SlaveEvent): boolean {
    return "nr" in frame && (frame.nr === this.#ns || this.#acknowledges(frame));
  }

  isRepeat(frame: SlaveEvent): boolean {
    return frame.type === "I" && nextInSequence(frame.ns) === this.#nr && this.acceptsNr(frame);
  }

  isNextOrder(frame: SlaveEvent): boolean {
    if (frame.type !== "I" || frame.ns !== this.#nr || !this.acceptsNr(frame)) return false;
    return isWellFormed(frame.information) && !((frame.information[1] ?? 0) & FLAG.reply) && !this.#overruns(frame);
  }

  takeAcknowledgement(frame: SlaveEvent): void {
    if (!this.#acknowledges(frame)) return;
    this.#ns = nextInSequence(this.#ns);
    this.#firstReplyIsSent = false;
    this.#host.pool.release(this.#replies.shift()?.buffer ?? 0);
  }

  takeOrder(frame: SlaveEvent): void {
    if (frame.type !== "I" || this.#host.pool.free === 0) return;
    this.#nr = nextInSequence(frame.ns);
    const order = parseMessage(frame.information, this.#host.pool.take());
    this.#accepted = { ...order, track: true, connection: this.#connection };
  }

  answer(frame: SlaveEvent): void {
    const reply = this.#replies[0];
    if (reply && frame.type !== "RNR") {
      this.#firstReplyIsSent = true;
      this.#send({ type: "I", nr: this.#nr, ns: this.#ns, information: emitMessage({ ...reply, track: false }) });
    } else {
      this.#send({ type: this.#host.pool.free > 0 ? "RR" : "RNR", nr: this.#nr });
    }
  }

  sendUnnumbered(type: "UA" | "FRMR"): void {
    this.#send({ type });
  }

  noteRejection(frame: SlaveEvent): void {
    this.#host.env.note("frame-rejected", { frame: frame.type, overrun: this.#overruns(frame) });
  }

  discardReplies(): void {
    this.#ns = 0;
    this.#nr = 0;
    this.#firstReplyIsSent = false;
    this.#connection++;
    for (const { buffer } of this.#replies.splice(0)) this.#host.pool.release(buffer);
  }

  #acknowledges(frame: SlaveEvent): boolean {
    return this.#firstReplyIsSent && "nr" in frame && frame.nr === nextInSequence(this.#ns);
  }

  #overruns(frame: SlaveEvent): boolean {
    return frame.type === "I" && frame.information.length + LINK_BYTES > this.#host.pool.bufferBytes;
  }

  #hear({ bytes, broken }: Reception): void {
    if (!this.#running || broken || !hasGoodFcs(bytes) || !((bytes[1] ?? 0) & POLL_FINAL)) return;
    this.#machine.send(parseFrame(bytes));
    // The serial unit has answered by itself before the firmware sees the order.
    const order = this.#accepted;
    if (!order) return;
    this.#accepted = undefined;
    this.#host.env.note("order-accepted");
    this.#host.fromBus(order);
  }

  #send(frame: Frame): void {
    this.#host.port.send(emitFrame(this.#address, frame), this.#afterTurnaround);
  }
}
