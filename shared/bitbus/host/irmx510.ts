/** The iRMX 510 handlers of chapter 9: how a program on an extension exchanges messages with its iSBX 344. */
import type { FifoEnd } from "../hardware/fifo.ts";
import { FifoReceiver, FifoSender } from "../hardware/fifo-messages.ts";
import { emitMessage, isWellFormed, type Message, parseMessage } from "../message.ts";
import type { Mailbox } from "./mailbox.ts";

const RESET_COMMAND = 1;
const MAX_BACKLOG = 64;

/** The procedural form (section 9.4.3). It holds one received message; the next waits in the controller. */
export class ProceduralHandler {
  /** Is called when `statusCheck` turns true, so that a caller need not poll it. */
  onWaiting?: () => void;
  readonly #end: FifoEnd;
  readonly #sender: FifoSender;
  readonly #receiver: FifoReceiver;
  readonly #maxBacklog: number;
  #received: Message | undefined;

  constructor(end: FifoEnd, maxBacklog = MAX_BACKLOG) {
    this.#end = end;
    this.#maxBacklog = maxBacklog;
    this.#sender = new FifoSender(end);
    this.#receiver = new FifoReceiver(end, {
      reserve: () => !this.#received,
      accept: (bytes) => {
        if (!isWellFormed(bytes)) return;
        this.#received = parseMessage(bytes);
        this.onWaiting?.();
      },
    });
  }

  /** CQ$DCM$TRANSMIT. False if the controller has stopped taking messages and too many wait. */
  transmit(message: Message, onSent?: () => void): boolean {
    if (this.#sender.backlog >= this.#maxBacklog) return false;
    this.#sender.send(emitMessage(message), onSent);
    return true;
  }

  /** CQ$DCM$STATUS$CHECK. */
  statusCheck(): boolean {
    return this.#received !== undefined;
  }

  /** CQ$DCM$RECEIVE. */
  receive(): Message | undefined {
    const message = this.#received;
    this.#received = undefined;
    this.#receiver.resume();
    return message;
  }

  /** Resets the controller, and forgets whatever was on its way in either direction. */
  resetBoard(): void {
    this.#sender.clear();
    this.#receiver.clear();
    this.#received = undefined;
    this.#end.writeCommand(RESET_COMMAND);
  }
}

/** The mailbox form (section 9.4.1): each request names the mailbox at which it comes back, served. */
export class MailboxHandler {
  readonly #handler: ProceduralHandler;
  readonly #posted: Mailbox<Message>[] = [];
  #serving = false;

  constructor(end: FifoEnd) {
    this.#handler = new ProceduralHandler(end);
    this.#handler.onWaiting = () => this.#serve();
  }

  /** Sends a message to DCM_XMIT_MBX. It is returned to `response` once the controller has it. */
  transmit(message: Message, response?: Mailbox<Message>): boolean {
    return this.#handler.transmit(message, response && (() => response.send(message)));
  }

  /** Sends an empty segment to DCM_RECV_MBX. It is returned to `response` holding the next message. */
  postBuffer(response: Mailbox<Message>): boolean {
    if (this.#posted.length >= MAX_BACKLOG) return false;
    this.#posted.push(response);
    this.#serve();
    return true;
  }

  resetBoard(): void {
    this.#handler.resetBoard();
  }

  #serve(): void {
    if (this.#serving) return;
    this.#serving = true;
    while (this.#posted.length > 0 && this.#handler.statusCheck()) {
      const message = this.#handler.receive();
      if (message) this.#posted.shift()?.send(message);
    }
    this.#serving = false;
  }
}
