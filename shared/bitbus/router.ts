/**
 * The firmware's communications service: it carries messages among the local tasks, the bus and the
 * FIFO (sections 5.3.2 and 8.2). An order that cannot be delivered comes back as an error reply; a
 * reply that cannot be is dropped.
 */
import type { BufferPool } from "./buffer-pool.ts";
import type { Executive } from "./executive/executive.ts";
import { isSlaveAddress, lengthOf, type Message, NODE, replyTo, STATUS } from "./message.ts";

type Exit = (message: Message) => void;

/** The ways out that this controller has. */
interface Exits {
  readonly toSlave?: Exit;
  readonly toMaster?: Exit;
  readonly toFifo?: Exit;
}

/** Thrown when a task sends a message that cannot leave the chip. */
export class SendMistake extends Error {
  readonly mistake: string;

  constructor(mistake: string) {
    super(`a task ${mistake}`);
    this.mistake = mistake;
  }
}

export class Router {
  readonly #executive: Executive;
  readonly #pool: BufferPool;
  readonly #exits: Exits;

  constructor(executive: Executive, pool: BufferPool, exits: Exits) {
    this.#executive = executive;
    this.#pool = pool;
    this.#exits = exits;
  }

  fromBus(message: Message): void {
    if (message.reply) this.#routeReply(message);
    else if (message.destinationExtension) this.#leave(this.#exits.toFifo, message);
    else this.#toTask(message.destinationTask, message);
  }

  fromFifo(message: Message): void {
    const { toSlave, toMaster } = this.#exits;
    if (message.reply) {
      if (message.track) this.#leave(toMaster, message);
      else this.#toTask(message.sourceTask, message);
      return;
    }
    // An order that is already tracked came over another controller's bus: this one is its extension.
    if (message.track && !toMaster) {
      this.#toTask(message.destinationTask, message);
      return;
    }
    const order = { ...message, track: false, sourceExtension: true };
    if (order.node === NODE.overFifo && !order.destinationExtension) this.#toTask(order.destinationTask, order);
    else this.#leave(isSlaveAddress(order.node) ? toSlave : undefined, order);
  }

  fromTask(message: Message): void {
    const { toSlave, toFifo } = this.#exits;
    const { node, destinationExtension } = message;
    const isLocal = node === NODE.local || node === NODE.overFifo;
    const leaves = message.reply ? message.track || message.sourceExtension : destinationExtension || !isLocal;
    if (leaves) this.#checkBuffer(message);
    if (message.reply) this.#routeReply(message);
    else if (!leaves) this.#toTask(message.destinationTask, message);
    else if (isLocal) this.#leave(toFifo, message);
    else this.#leave(isSlaveAddress(node) ? (toSlave ?? toFifo) : undefined, message);
  }

  refuse(message: Message, status: number): void {
    if (message.reply) this.#pool.release(message.buffer);
    else this.#routeReply(replyTo(message, status));
  }

  #routeReply(reply: Message): void {
    const { toMaster, toFifo } = this.#exits;
    if (reply.track) this.#leave(toMaster ?? toFifo, reply);
    else if (reply.sourceExtension) this.#leave(toFifo, reply);
    else this.#toTask(reply.sourceTask, reply);
  }

  #leave(exit: Exit | undefined, message: Message): void {
    if (exit) exit(message);
    else this.refuse(message, STATUS.E_NO_DESTINATION_DEVICE);
  }

  #toTask(id: number, message: Message): void {
    const status = this.#executive.post(id, message);
    if (status !== STATUS.E_OK) this.refuse(message, status);
  }

  /** On the 8044 either mistake would corrupt memory; here the message is not sent, and the error says why. */
  #checkBuffer(message: Message): void {
    if (!this.#pool.isTaken(message.buffer)) {
      throw new SendMistake("sent a message off the chip that is not in a system buffer; allocate one for it");
    }
    if (lengthOf(message) > this.#pool.bufferBytes) {
      throw new SendMistake(`sent a message of ${lengthOf(message)} bytes; a buffer holds ${this.#pool.bufferBytes}`);
    }
  }
}
