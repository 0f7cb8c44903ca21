/**
 * The host's message handling procedure (section 3.2.2.1), on the iRMX 510 mailboxes. It gives the
 * orders outstanding at one node different source tasks, so that replies may come in any order, and
 * sees to it that each order ends exactly once.
 */
import type { FifoEnd } from "../../../shared/bitbus/hardware/fifo.ts";
import { POWER_UP_NS } from "../../../shared/bitbus/hardware/power-up-test.ts";
import { MailboxHandler } from "../../../shared/bitbus/host/irmx510.ts";
import { Mailbox } from "../../../shared/bitbus/host/mailbox.ts";
import { MAX_OUTSTANDING } from "../../../shared/bitbus/link/master-channel.ts";
import { answers, isReset, type Message, NODE, replyTo, STATUS } from "../../../shared/bitbus/message.ts";
import type { FirmwareOptions } from "../../../shared/bitbus/settings.ts";
import type { Timer } from "../../../shared/kernel/event-queue.ts";
import { remove } from "../../../shared/kernel/lists.ts";
import type { NodeEnv } from "../../../shared/kernel/node.ts";
import { MILLISECOND, type Ns } from "../../../shared/kernel/time.ts";

/** There is no reply to a reset that was delivered. */
type OnEnd = (reply: Message | undefined) => void;

export const MAX_WAITING = 4096;
export const QUEUE_IS_FULL = `${MAX_WAITING} orders are waiting already`;

const MAX_IN_HAND = 16;

const RESET_SOURCE_TASK = MAX_OUTSTANDING;

/** How often the host looks whether a reset has been delivered, and the board has had time to restart. */
const RESET_POLL_NS = 100 * MILLISECOND;

/** The link ends every order sooner than this, even one that had to queue for a buffer. */
export const patienceNs = (options: FirmwareOptions): Ns =>
  6 * (options.orderTimeout + 4 * (options.retries + 1) * (options.replyTimeout + options.turnaround));

interface Request {
  readonly order: Message;
  readonly onEnd: OnEnd;
}

interface InHand extends Request {
  readonly id: number;
  readonly sinceNs: Ns;
  deliveredAtNs?: Ns;
}

export class OrderDesk {
  readonly counts = { answered: 0, failed: 0 };
  readonly #env: NodeEnv<unknown, FirmwareOptions>;
  readonly #handler: MailboxHandler;
  readonly #inbox = new Mailbox<Message>(1);
  readonly #waiting: Request[] = [];
  readonly #inHand: InHand[] = [];
  #nextId = 1;
  #watchdog: Timer | undefined;
  #sending = false;

  constructor(env: NodeEnv<unknown, FirmwareOptions>, fifo: FifoEnd) {
    this.#env = env;
    this.#handler = new MailboxHandler(fifo);
    this.#listen();
  }

  /** False if too many orders wait already. */
  submit(order: Message, onEnd: OnEnd): boolean {
    if (this.#waiting.length >= MAX_WAITING) return false;
    this.#waiting.push({ order, onEnd });
    this.#sendWaiting();
    return true;
  }

  /** Resets the controller through its FIFO. The orders in hand are lost with its memory, and so fail. */
  resetBoard(): void {
    this.#handler.resetBoard();
    for (const lost of this.#inHand.splice(0)) this.#end(lost, replyTo(lost.order, STATUS.E_PROTOCOL_ERROR));
  }

  resetDelivered(node: number): void {
    const reset = this.#inHand.find(({ order }) => isReset(order) && order.node === node);
    if (reset) reset.deliveredAtNs = this.#env.now();
  }

  readonly #take = (message: Message) => {
    const answered = message.reply ? this.#inHand.find(({ order }) => answers(message, order)) : undefined;
    if (answered) this.#end(answered, message);
    else if (!message.reply) this.#handler.transmit(replyTo(message, STATUS.E_EXIST));
    else this.#env.note("reply-unexpected", { slave: message.node });
    this.#listen();
  };

  #listen(): void {
    this.#inbox.receive(this.#take);
    this.#handler.postBuffer(this.#inbox);
  }

  #sendWaiting(): void {
    if (this.#sending) return;
    this.#sending = true;
    for (let request = this.#takeSendable(); request; request = this.#takeSendable()) this.#send(request);
    this.#sending = false;
  }

  /**
   * Takes the first waiting order that may be sent now. Orders to one node keep their sequence, and a reset is never
   * outstanding together with another order to its node.
   */
  #takeSendable(): Request | undefined {
    if (this.#waiting.length === 0 || this.#inHand.length >= MAX_IN_HAND) return undefined;
    const blocked: number[] = [];
    for (const [index, { order }] of this.#waiting.entries()) {
      if (blocked.includes(order.node)) continue;
      const resetsBoard = isReset(order) && order.node === NODE.overFifo;
      const rivals = this.#inHand.filter(
        ({ order: other }) =>
          resetsBoard || other.node === order.node || (isReset(other) && other.node === NODE.overFifo),
      );
      const room = isReset(order) || rivals.some((rival) => isReset(rival.order)) ? 1 : MAX_OUTSTANDING;
      if (rivals.length < room) return this.#waiting.splice(index, 1)[0];
      if (resetsBoard) break;
      blocked.push(order.node);
    }
    return undefined;
  }

  #send({ order: given, onEnd }: Request): void {
    let sourceTask = isReset(given) ? RESET_SOURCE_TASK : 0;
    while (this.#inHand.some(({ order }) => order.node === given.node && order.sourceTask === sourceTask)) sourceTask++;
    const order = { ...given, sourceExtension: true, sourceTask };
    const inHand = { order, onEnd, id: this.#nextId++, sinceNs: this.#env.now() };
    this.#inHand.push(inHand);
    this.#env.note("order", { id: inHand.id, slave: order.node });
    if (isReset(order)) this.#awaitDelivery(inHand);
    this.#watch();
    this.#handler.transmit(order);
  }

  /** A reset that is not delivered ends as any other order does, in the link's error or by the watchdog. */
  #awaitDelivery(reset: InHand): void {
    this.#env.after(RESET_POLL_NS, () => {
      if (!this.#inHand.includes(reset)) return;
      if ((reset.deliveredAtNs ?? Infinity) + POWER_UP_NS <= this.#env.now()) this.#end(reset);
      else this.#awaitDelivery(reset);
    });
  }

  #end(inHand: InHand, reply?: Message): void {
    remove(this.#inHand, inHand);
    if (reply) this.counts[isUndelivered(reply.command) ? "failed" : "answered"]++;
    this.#env.note("order-ended", { id: inHand.id, response: reply?.command });
    inHand.onEnd(reply);
    this.#sendWaiting();
  }

  /** One timer for all orders: it is set for the oldest, and set again if that one has ended. */
  #watch(): void {
    const oldest = this.#inHand[0];
    if (!oldest || this.#watchdog) return;
    const leftNs = Math.max(0, oldest.sinceNs + patienceNs(this.#env.options) - this.#env.now());
    this.#watchdog = this.#env.after(leftNs, () => {
      this.#watchdog = undefined;
      if (this.#inHand[0] === oldest) {
        this.#env.note("controller-silent", { id: oldest.id, slave: oldest.order.node });
        this.resetBoard();
      }
      this.#watch();
    });
  }
}

/** Whether a response is the communications service's own, and not a task's. */
export function isUndelivered(response: unknown): boolean {
  return response === STATUS.E_PROTOCOL_ERROR || response === STATUS.E_NO_DESTINATION_DEVICE;
}
