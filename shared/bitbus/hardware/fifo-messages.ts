/** The send and receive loops of Figures 12-6 and 12-7, which are the same on both sides of the FIFO. */
import { END_OF_MESSAGE, type FifoEnd } from "./fifo.ts";

/** A length byte can count no more. */
const MAX_BYTES = 255;

export class FifoSender {
  readonly #end: FifoEnd;
  readonly #queue: { readonly bytes: Uint8Array; readonly onSent?: () => void }[] = [];
  #position = 0;
  #sending = false;

  constructor(end: FifoEnd) {
    this.#end = end;
    end.onTransmittable = () => this.#pump();
  }

  get backlog(): number {
    return this.#queue.length;
  }

  send(bytes: Uint8Array, onSent?: () => void): void {
    this.#queue.push({ bytes, onSent });
    this.#pump();
  }

  /** With `endMessage`, one that is half sent is ended, so that the other side can tell that it is short. */
  clear(endMessage = false): void {
    const interrupted = this.#position > 0;
    this.#queue.length = 0;
    this.#position = 0;
    if (endMessage && interrupted) this.send(new Uint8Array());
  }

  #pump(): void {
    if (this.#sending) return;
    this.#sending = true;
    for (let first = this.#queue[0]; first && this.#end.transmitNotFull; first = this.#queue[0]) {
      const byte = first.bytes[this.#position++];
      if (byte !== undefined) {
        this.#end.writeData(byte);
        continue;
      }
      this.#queue.shift();
      this.#position = 0;
      this.#end.writeCommand(END_OF_MESSAGE);
      first.onSent?.();
    }
    this.#sending = false;
  }
}

interface MessageSink {
  /** Asked before a message's first byte is read. After a refusal, call `resume` when there is room. */
  reserve(): boolean;
  accept(bytes: Uint8Array): void;
}

export class FifoReceiver {
  readonly #end: FifoEnd;
  readonly #sink: MessageSink;
  readonly #bytes = new Uint8Array(MAX_BYTES);
  #length: number | undefined;
  #receiving = false;

  constructor(end: FifoEnd, sink: MessageSink) {
    this.#end = end;
    this.#sink = sink;
    end.onReceivable = () => this.resume();
  }

  clear(): void {
    this.#length = undefined;
  }

  resume(): void {
    if (this.#receiving) return;
    this.#receiving = true;
    while (this.#end.receiveNotEmpty && (this.#length !== undefined || this.#sink.reserve())) {
      const length = this.#length ?? 0;
      if (this.#end.receiveIsCommand) {
        const bytes = this.#bytes.slice(0, length);
        this.#length = undefined;
        this.#end.readCommand();
        this.#sink.accept(bytes);
      } else {
        this.#length = Math.min(length + 1, MAX_BYTES);
        this.#bytes[length] = this.#end.readData() ?? 0;
      }
    }
    this.#receiving = false;
  }
}
