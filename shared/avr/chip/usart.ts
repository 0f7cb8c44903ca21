/**
 * A USART in asynchronous mode, from the data sheet. The transmitter has a buffer before its shift register, so UDRE
 * comes a whole character before TXC. The receiver has a buffer of two characters after its own.
 */
import type { Interrupt } from "../avr8js.ts";
import type { Core } from "./core.ts";
import { interruptAt } from "./interrupts.ts";
import type { UsartModel } from "./models.ts";
import type { Pins } from "./pins.ts";
import { type Framing, framingOf, sameFraming } from "./usart-framing.ts";

/** The registers' offsets from UCSRnA. */
const [A, B, C, UBRRL, UBRRH, UDR] = [0, 1, 2, 4, 5, 6];

const [RXC, TXC, UDRE, FE, DOR, UPE, U2X, MPCM] = [0x80, 0x40, 0x20, 0x10, 0x08, 0x04, 0x02, 0x01];
const [RXCIE, TXCIE, UDRIE, RXEN, TXEN, UCSZ2, RXB8, TXB8] = [0x80, 0x40, 0x20, 0x10, 0x08, 0x04, 0x02, 0x01];

/** Eight data bits, no parity and one stop bit. */
const C_AT_RESET = 0x06;

const BUFFERED = 2;

export interface Received {
  /** Of up to nine bits. */
  readonly value: number;
  readonly framingError?: boolean;
  readonly parityError?: boolean;
}

/** What is wired to it. */
export interface UsartWire {
  /** The USART's framing has changed, or it has started or stopped receiving or sending. */
  changed(): void;
  /** A character is now certain to leave, starting at this cycle. `follows` says that no idle time comes before it. */
  send(value: number, startCycle: number, follows: boolean): void;
}

export class Usart {
  readonly model: UsartModel;
  framing: Framing;
  wire: UsartWire;
  readonly #core: Core;
  readonly #pins: Pins;
  readonly #interrupts: readonly Interrupt[];
  #isClocked = true;
  /** When the baud rate generator was last restarted. */
  #phase = 0;
  /** When the last character that has been written will have left, and how many have yet to. */
  #sentBy = 0;
  #unsent = 0;
  /** The oldest first. One more than the buffer holds is waiting in the shift register. */
  readonly #received: { readonly value: number; readonly errors: number }[] = [];
  #hasLost = false;
  #lastRead = 0;

  constructor(core: Core, model: UsartModel, pins: Pins) {
    const { address, firstVector, number } = model;
    this.model = model;
    this.#core = core;
    this.#pins = pins;
    this.wire = { changed() {}, send: () => core.warn(`sends on USART${number}, to which nothing is wired`) };
    this.#interrupts = [
      interruptAt(firstVector, [address, RXC], [address + B, RXCIE], true),
      interruptAt(firstVector + 1, [address, UDRE], [address + B, UDRIE], true),
      interruptAt(firstVector + 2, [address, TXC], [address + B, TXCIE]),
    ];
    core.data[address + A] = UDRE;
    core.data[address + C] = C_AT_RESET;
    this.framing = this.#readFraming();
    this.#hookRegisters();
  }

  get isReceiving(): boolean {
    return this.#isClocked && (this.#read(B) & RXEN) !== 0;
  }

  get isSending(): boolean {
    return this.#unsent > 0;
  }

  /** A transmitter that is disabled keeps its pin until all that was written has left. */
  get ownsTxd(): boolean {
    return this.isSending || (this.#read(B) & TXEN) !== 0;
  }

  /** The next start bit will lose a character. */
  get isFull(): boolean {
    return this.#received.length > BUFFERED;
  }

  setClocked(isClocked: boolean): void {
    if (isClocked === this.#isClocked) return;
    this.#isClocked = isClocked;
    if (this.isSending && !isClocked) this.#warnOfSpoilt("stops its clock");
    this.wire.changed();
  }

  /** Call it when a character is sent or received, since firmware passes through other modes on its way to its own. */
  warnIfLacking(): void {
    const { lacking } = this.framing;
    if (lacking) this.#core.warn(`uses ${lacking} on USART${this.model.number}, which is not emulated`);
  }

  startBit(): void {
    if (!this.isFull) return;
    this.#received.pop();
    this.#hasLost = true;
  }

  /** Call this in the middle of a character's first stop bit. */
  receive({ value, framingError, parityError }: Received): void {
    if (!this.isReceiving) return;
    this.startBit();
    // With fewer than nine bits, the first stop bit tells an address from data.
    const isAddress = this.framing.dataBits === 9 ? value > 0xff : !framingError;
    if (this.#read(A) & MPCM && !isAddress) return;
    this.#received.push({
      value,
      errors: (framingError ? FE : 0) | (parityError ? UPE : 0) | (this.#hasLost ? DOR : 0),
    });
    this.#hasLost = false;
    this.#showOldest();
  }

  #read(offset: number): number {
    return this.#core.read(this.model.address + offset);
  }

  #setBits(offset: number, mask: number, bits: number): void {
    this.#core.data[this.model.address + offset] = (this.#read(offset) & ~mask) | (bits & mask);
    for (const interrupt of this.#interrupts) this.#core.review(interrupt);
  }

  #hookRegisters(): void {
    const core = this.#core;
    const onWrite = (offset: number, writable: number, also?: (value: number) => void) =>
      core.onWrite(this.model.address + offset, (value) => {
        const enablesBefore = this.#read(B) & (RXEN | TXEN);
        this.#setBits(offset, writable, value);
        also?.(value);
        this.#reconfigure(enablesBefore);
      });
    onWrite(A, U2X | MPCM, (value) => this.#setBits(A, value & TXC, 0));
    onWrite(B, ~RXB8);
    onWrite(C, 0xff);
    onWrite(UBRRH, 0x0f);
    onWrite(UBRRL, 0xff, () => {
      this.#phase = core.cycles;
    });
    core.onWrite(this.model.address + UDR, (value) => this.#transmit(value));
    core.onRead(this.model.address + UDR, () => {
      this.#lastRead = this.#received.shift()?.value ?? this.#lastRead;
      this.#showOldest();
      return this.#lastRead & 0xff;
    });
  }

  #readFraming(): Framing {
    const ubrr = (this.#read(UBRRH) << 8) | this.#read(UBRRL);
    return framingOf(ubrr, (this.#read(A) & U2X) !== 0, (this.#read(B) & UCSZ2) !== 0, this.#read(C));
  }

  #reconfigure(enablesBefore: number): void {
    const framing = this.#readFraming();
    const enables = this.#read(B) & (RXEN | TXEN);
    const isSame = sameFraming(framing, this.framing);
    if (isSame && enables === enablesBefore) return;
    if (!isSame && this.isSending) this.#warnOfSpoilt("changes its rate or format");
    if (!isSame) this.framing = framing;
    if (!(enables & RXEN)) {
      this.#received.length = 0;
      this.#hasLost = false;
      this.#showOldest();
    }
    this.#changed();
  }

  #changed(): void {
    this.#pins.override(this.model.rxd, this.#read(B) & RXEN ? { isOutput: false } : undefined);
    this.#pins.override(this.model.txd, this.ownsTxd ? { isOutput: true, isHigh: true } : undefined);
    this.wire.changed();
  }

  #warnOfSpoilt(how: string): void {
    const what = `${how} while USART${this.model.number} is sending`;
    this.#core.warn(`${what}, which spoils characters on a real chip but not here; wait for TXC first`);
  }

  /** The error flags and the ninth bit are those of the character that UDR gives next. */
  #showOldest(): void {
    const [oldest] = this.#received;
    this.#setBits(B, RXB8, oldest && oldest.value > 0xff ? RXB8 : 0);
    this.#setBits(A, RXC | FE | DOR | UPE, oldest ? RXC | oldest.errors : 0);
  }

  #transmit(low: number): void {
    const core = this.#core;
    if (!this.#isClocked || !(this.#read(B) & TXEN) || !(this.#read(A) & UDRE)) return;
    const { bitCycles, bits, dataBits } = this.framing;
    const follows = this.isSending;
    // An idle transmitter begins at the next tick of its bit clock.
    const start = follows ? this.#sentBy : core.cycles + bitCycles - ((core.cycles - this.#phase) % bitCycles);
    this.#sentBy = start + bits * bitCycles;
    this.#unsent++;
    core.at(this.#sentBy, () => this.#characterLeft());
    this.wire.send((low | (this.#read(B) & TXB8 ? 0x100 : 0)) % 2 ** dataBits, start, follows);
    if (follows) this.#setBits(A, UDRE, 0);
    else this.#changed();
  }

  #characterLeft(): void {
    this.#unsent--;
    this.#setBits(A, this.isSending ? UDRE : TXC, 0xff);
    if (!this.isSending) this.#changed();
  }
}
