/**
 * A real program as the host of an iSBX 344. A byte stream has no command port, so each message
 * goes whole, from its length byte on, and the end-of-message byte is supplied and stripped here.
 * A length that no message can have stands for a command byte: 0 is ignored, and 1 to 6 reset the board.
 */
import type { NodeEnv } from "../../kernel/node.ts";
import type { Peer } from "../../kernel/peer.ts";
import { END_OF_MESSAGE, type FifoEnd } from "../hardware/fifo.ts";
import { emitMessage, HEADER_BYTES, isWellFormed, type Message, parseMessage, replyTo, STATUS } from "../message.ts";
import { ProceduralHandler } from "./irmx510.ts";

/**
 * About what the fastest bus carries in full messages. TCP then slows a program only when the bus could not keep up.
 */
export const PEER_BYTES_PER_SECOND = 100_000;

export const MAX_PEER_BACKLOG = 1024;

export class PeerHost {
  /** A reply is on its way to the program. */
  onReply?: (reply: Message) => void;
  readonly #env: Pick<NodeEnv, "note">;
  readonly #peer: Peer;
  readonly #handler: ProceduralHandler;
  /** The message that the program is in the middle of. */
  #partial: number[] = [];

  constructor(env: Pick<NodeEnv, "note">, peer: Peer, fifo: FifoEnd) {
    this.#env = env;
    this.#peer = peer;
    this.#handler = new ProceduralHandler(fifo, MAX_PEER_BACKLOG);
    this.#handler.onWaiting = () => this.#toProgram(this.#handler.receive());
    peer.onBytes = (bytes) => {
      for (const byte of bytes) this.#fromProgram(byte);
    };
    peer.onConnection = () => {
      this.#partial = [];
    };
  }

  resetBoard(): void {
    this.#handler.resetBoard();
  }

  #fromProgram(byte: number): void {
    if (this.#partial.length === 0 && byte < HEADER_BYTES) {
      if (byte !== END_OF_MESSAGE) this.resetBoard();
      return;
    }
    this.#partial.push(byte);
    if (!isWellFormed(this.#partial)) return;
    const message = parseMessage(Uint8Array.from(this.#partial.splice(0)));
    if (this.#handler.transmit(message)) return;
    this.#env.note("host-backlog-full");
    if (!message.reply) this.#toProgram(replyTo({ ...message, sourceExtension: true }, STATUS.E_BUFFERS));
  }

  /** With no program there, a message is read and dropped, so that it does not hold a buffer. */
  #toProgram(message: Message | undefined): void {
    if (!message || !this.#peer.connected) return;
    if (message.reply) this.onReply?.(message);
    this.#peer.write(emitMessage(message));
  }
}
