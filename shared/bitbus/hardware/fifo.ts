/**
 * The byte FIFO of the iSBX 344 (section 12.2.2): one byte deep in each direction, with data and
 * command bytes kept in order. A message is its bytes from the length on, then the command byte 0.
 * Any other command byte from the extension resets the controller. A transfer takes no time.
 */
export const END_OF_MESSAGE = 0;

const COMMAND = 0x100;
const EMPTY = -1;

/** One side's three ports. */
export class FifoEnd {
  /** The receive interrupt: a byte has come. */
  onReceivable?: () => void;
  /** The transmit interrupt: the byte written has been taken. */
  onTransmittable?: () => void;
  /** Set by a controller: its extension has written a command other than 0. */
  onReset?: () => void;
  #peer: FifoEnd = this;
  #incoming = EMPTY;

  static pair(): [controller: FifoEnd, extension: FifoEnd] {
    const controller = new FifoEnd();
    const extension = new FifoEnd();
    controller.#peer = extension;
    extension.#peer = controller;
    return [controller, extension];
  }

  /** TFNF in the status register. */
  get transmitNotFull(): boolean {
    return this.#peer.#incoming === EMPTY;
  }

  /** RFNE. */
  get receiveNotEmpty(): boolean {
    return this.#incoming !== EMPTY;
  }

  /** RCMD. */
  get receiveIsCommand(): boolean {
    return this.#incoming >= COMMAND;
  }

  /** False if the FIFO is full. */
  writeData(byte: number): boolean {
    return this.#write(byte & 0xff);
  }

  writeCommand(byte: number): boolean {
    if (byte === END_OF_MESSAGE) return this.#write(COMMAND);
    this.#incoming = EMPTY;
    this.#peer.#incoming = EMPTY;
    this.#peer.onReset?.();
    return true;
  }

  /** Reading the wrong port gives nothing and leaves the byte where it is. */
  readData(): number | undefined {
    return this.receiveIsCommand ? undefined : this.#read();
  }

  readCommand(): number | undefined {
    return this.receiveIsCommand ? this.#read() : undefined;
  }

  #write(value: number): boolean {
    if (!this.transmitNotFull) return false;
    this.#peer.#incoming = value;
    this.#peer.onReceivable?.();
    return true;
  }

  #read(): number | undefined {
    const value = this.#incoming;
    if (value === EMPTY) return undefined;
    this.#incoming = EMPTY;
    this.#peer.onTransmittable?.();
    return value & 0xff;
  }
}
