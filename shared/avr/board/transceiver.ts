/** The RS-485 transceiver, between a USART with its enable pins and the node's adapter. */
import { toHex } from "../../kernel/bytes.ts";
import { suitsLine } from "../../kernel/character-format.ts";
import { CHARACTER_ERROR, type GuestInput, type LineSettings, NINTH_BIT } from "../../kernel/guest.ts";
import type { Mcu } from "../chip/mcu.ts";
import type { Usart, UsartWire } from "../chip/usart.ts";
import { type Framing, formatOf } from "../chip/usart-framing.ts";
import type { Outbox } from "./outbox.ts";
import { ALWAYS, type Wiring } from "./wiring.ts";

/** How long a start bit may go unreported: up to one bit in the medium, and a margin for the sampling of its edge. */
const UNSEEN_BITS = 1.125;

export interface TransceiverParts {
  readonly wiring: Wiring;
  readonly outbox: Outbox;
  readonly clockHz: number;
  readonly line: LineSettings;
  /** The terminal, if it is on the bus's USART. It gets what is sent while the driver is off. */
  readonly sharedTerminal: UsartWire | undefined;
}

/** On the wire, a ninth bit is mark or space parity. */
const formatOnWire = (framing: Framing, value: number) =>
  framing.dataBits === 9 ? `8${value > 0xff ? "M" : "S"}${framing.stopBits}` : formatOf(framing);

export const describeFraming = (framing: Framing, clockHz: number) =>
  `${Math.round(clockHz / framing.bitCycles)} ${formatOf(framing)}`;

export class Transceiver implements UsartWire {
  readonly #parts: TransceiverParts;
  #mcu!: Mcu;
  #usart!: Usart;
  /** The fields down to `#checked` are as of the chip's time, which is ahead of the node's. */
  #isDriving = false;
  #isBreaking = false;
  #wasSending = false;
  #hearing: { readonly framing: Framing; readonly fromCycle: number } | undefined;
  #configured: LineSettings | undefined;
  /** The last write, which takes more characters for as long as it is `open`. */
  #write = { bytes: [] as number[], cycle: 0, isOpen: false };
  #checked: Framing | undefined;
  /** The remaining fields are as of the node's time. */
  #applied: LineSettings | undefined;
  #driftPpm = 0;
  #characterDueNs: number | undefined;

  constructor(parts: TransceiverParts) {
    this.#parts = parts;
  }

  get isSending(): boolean {
    return this.#usart.isSending;
  }

  /** At power-on and after each reset. */
  attach(mcu: Mcu, usart: Usart): void {
    const { driverPin, receiverPin } = this.#parts.wiring;
    this.#mcu = mcu;
    this.#usart = usart;
    usart.wire = this;
    for (const pin of new Set([driverPin, receiverPin, usart.model.txd]))
      if (pin) mcu.pins.watch(pin, () => this.changed());
    if (this.#wasSending) this.#cutOff();
    this.changed();
  }

  /** Takes what has come from the bus. */
  take({ received, characterDueNs, driftPpm }: GuestInput): void {
    const usart = this.#usart;
    for (const character of received) {
      const { dataBits, parity } = usart.framing;
      this.#checkFraming();
      usart.receive({
        value: (character & 0xff) | (dataBits === 9 && character & NINTH_BIT ? 0x100 : 0),
        framingError: (character & CHARACTER_ERROR.framing) !== 0,
        parityError: parity !== "N" && dataBits < 9 && (character & CHARACTER_ERROR.parity) !== 0,
      });
    }
    if (characterDueNs !== undefined && characterDueNs !== this.#characterDueNs) usart.startBit();
    this.#characterDueNs = characterDueNs;
    if (driftPpm === this.#driftPpm) return;
    this.#driftPpm = driftPpm;
    this.#parts.outbox.at(0, () => this.#applied && this.#apply(this.#applied));
  }

  /** The cycle until which nothing from the bus can reach the chip, going by what is known at `nowCycle`. */
  undisturbedUntil(nowCycle: number): number {
    const hearing = this.#hearing;
    if (!hearing) return Infinity;
    const { bitCycles, bits, stopBits } = hearing.framing;
    const from = Math.max(nowCycle, hearing.fromCycle);
    if (this.#usart.isFull) return from + bitCycles;
    const due = this.#parts.outbox.cycleAt(this.#characterDueNs ?? -Infinity);
    if (from === nowCycle && due > nowCycle) return due;
    return from + Math.floor((bits - stopBits + 0.5 - UNSEEN_BITS) * bitCycles);
  }

  changed(): void {
    const { outbox, wiring } = this.#parts;
    const { pins, core } = this.#mcu;
    const { isSending, isReceiving, framing, model } = this.#usart;
    const { driverPin, receiverPin } = wiring;
    const driver = driverPin !== undefined && pins.isHigh(driverPin);
    if (driver !== this.#isDriving) outbox.at(this.#cycle, (at) => ({ driver, at }));
    this.#isDriving = driver;

    const isBreaking = (driver || !driverPin) && pins.mode(model.txd) === "output" && !pins.isHigh(model.txd);
    if (isBreaking !== this.#isBreaking) outbox.at(this.#cycle, (at) => ({ break: isBreaking, at }));
    this.#isBreaking = isBreaking;

    const isEnabled = receiverPin === ALWAYS || !(receiverPin ? pins.isHigh(receiverPin) : isSending || isBreaking);
    const heard = isReceiving && isEnabled ? framing : undefined;
    // A change in hearing or in sending changes how far the chip may run ahead.
    if (heard !== this.#hearing?.framing || isSending !== this.#wasSending) core.pause();
    this.#wasSending = isSending;
    if (heard !== this.#hearing?.framing) this.#hear(heard);
  }

  send(value: number, startCycle: number, follows: boolean): void {
    const { outbox, sharedTerminal } = this.#parts;
    if (sharedTerminal && !this.#isDriving) {
      this.#write.isOpen = false;
      sharedTerminal.send(value, startCycle, follows);
      return;
    }
    // A zero at a lower rate is the usual way to send a break.
    if (value !== 0) this.#checkFraming();
    // Characters that follow others queue in the adapter, so they go to it as soon as they are certain.
    const cycle = follows && !sharedTerminal ? Math.max(this.#cycle, this.#write.cycle) : startCycle;
    this.#configure(cycle, formatOnWire(this.#usart.framing, value));
    if (follows && this.#write.isOpen) {
      this.#write.bytes.push(value & 0xff);
      return;
    }
    const write = { bytes: [value & 0xff], cycle, isOpen: true };
    this.#write = write;
    outbox.at(cycle, (at) => {
      write.isOpen = false;
      return write.bytes.length > 0 ? { write: toHex(write.bytes), at } : undefined;
    });
  }

  get #cycle(): number {
    return this.#mcu.core.cycles;
  }

  /**
   * A reset has come in the middle of a frame. The adapter is told, so that the firmware is not blamed for releasing
   * its driver early.
   */
  #cutOff(): void {
    this.#configured = undefined;
    this.#write.isOpen = false;
    if (this.#write.cycle > this.#cycle) this.#write.bytes.length = 0;
    this.#parts.outbox.at(this.#cycle, () => ({ reset: true }));
  }

  /** A change of framing starts the receiver afresh. */
  #hear(framing: Framing | undefined): void {
    const { outbox, wiring } = this.#parts;
    const cycle = this.#cycle;
    const echo = wiring.receiverPin !== undefined;
    if (this.#hearing) outbox.at(cycle, () => ({ receiver: false, echo }));
    this.#hearing = framing && { framing, fromCycle: cycle };
    if (!framing) return;
    this.#configure(Math.max(cycle, this.#write.cycle), formatOnWire(framing, 0));
    outbox.at(cycle, () => ({ receiver: true, echo }));
  }

  #configure(cycle: number, format: string): void {
    const settings = { bitRate: this.#parts.clockHz / this.#usart.framing.bitCycles, format };
    if (settings.bitRate === this.#configured?.bitRate && format === this.#configured.format) return;
    this.#configured = settings;
    this.#write.isOpen = false;
    this.#parts.outbox.at(cycle, () => this.#apply(settings));
  }

  #apply(settings: LineSettings) {
    this.#applied = settings;
    return { configure: { ...settings, bitRate: settings.bitRate * (1 + this.#driftPpm / 1e6) } };
  }

  /**
   * Warns if the USART does not suit the bus. Call it only when a character is sent or received, since firmware passes
   * through other settings while it sets the USART up.
   */
  #checkFraming(): void {
    const { clockHz, line } = this.#parts;
    const { framing, model } = this.#usart;
    const { core } = this.#mcu;
    if (framing === this.#checked) return;
    this.#checked = framing;
    const bitRate = clockHz / framing.bitCycles;
    this.#usart.warnIfLacking();
    if (framing.lacking || suitsLine({ bitRate, format: formatOnWire(framing, 0) }, line)) return;
    const registers = `UBRR ${framing.ubrr}${framing.isDoubleSpeed ? " with U2X" : ""}`;
    const error = `, a rate error of ${(100 * (bitRate / line.bitRate - 1)).toFixed(1)}%`;
    const ninth = framing.dataBits === 9 ? `; nine bits need a bus of ${formatOnWire(framing, 0)}` : "";
    const set = `has set USART${model.number} to ${describeFraming(framing, clockHz)} (${registers})`;
    core.warn(
      `${set}, but the bus runs at ${line.bitRate} ${line.format}${suitsLine({ bitRate }, line) ? "" : error}${ninth}`,
    );
  }
}
