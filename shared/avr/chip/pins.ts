/** The ports, and the level of each pin: as the firmware, a peripheral or the world outside drives it. */
import type { Core } from "./core.ts";
import type { ChipModel } from "./models.ts";

export const SUPPLY_VOLTS = 5;

export type PinMode = "output" | "pull-up" | "input";

/** How a peripheral controls a pin. Without `isOutput`, the firmware's DDR still sets the pin's direction. */
export interface Override {
  readonly isOutput?: boolean;
  readonly isHigh?: boolean;
}

/** By pin: the volts that the world outside puts on it. They outlast a reset. */
export type Inputs = Map<string, number>;

interface Pin {
  readonly name: string;
  readonly mask: number;
  /** The address of its port's PINx. */
  readonly address: number;
  /** Told when its level or its mode has changed. */
  readonly listeners: ((isHigh: boolean, isEdge: boolean) => void)[];
  override: Override | undefined;
  mode: PinMode;
  isHigh: boolean;
}

export class Pins {
  readonly #core: Core;
  readonly #inputs: Inputs;
  readonly #pins = new Map<string, Pin>();
  #hasPullUps = true;

  constructor(core: Core, chip: ChipModel, inputs: Inputs) {
    this.#core = core;
    this.#inputs = inputs;
    for (const [letter, address] of Object.entries(chip.ports)) this.#addPort(letter, address);
    this.#updateAll();
  }

  /** An input that nothing drives or pulls up reads low. */
  isHigh(name: string): boolean {
    return this.#pins.get(name)?.isHigh ?? this.volts(name) >= SUPPLY_VOLTS / 2;
  }

  mode(name: string): PinMode {
    return this.#pins.get(name)?.mode ?? "input";
  }

  /** Whether anything drives it or pulls it up. */
  isInUse(name: string): boolean {
    return this.mode(name) !== "input" || this.#inputs.has(name);
  }

  volts(name: string): number {
    const pin = this.#pins.get(name);
    const outside = pin?.mode === "output" ? undefined : this.#inputs.get(name);
    return outside ?? (pin?.isHigh ? SUPPLY_VOLTS : 0);
  }

  watch(name: string, listener: (isHigh: boolean, isEdge: boolean) => void): void {
    this.#pins.get(name)?.listeners.push(listener);
  }

  onEdge(name: string, listener: (isHigh: boolean) => void): void {
    this.watch(name, (isHigh, isEdge) => isEdge && listener(isHigh));
  }

  override(name: string, override: Override | undefined): void {
    const pin = this.#pins.get(name);
    if (!pin) return;
    pin.override = override;
    this.#update(pin);
  }

  /** Drives a pin from outside the chip, or with `undefined` stops driving it. */
  drive(name: string, volts: number | undefined): void {
    if (volts === undefined) this.#inputs.delete(name);
    else this.#inputs.set(name, volts);
    const pin = this.#pins.get(name);
    if (pin) this.#update(pin);
  }

  allowPullUps(allowed: boolean): void {
    this.#hasPullUps = allowed;
    this.#updateAll();
  }

  #addPort(letter: string, address: number): void {
    const core = this.#core;
    const pins = Array.from({ length: 8 }, (_, bit): Pin => {
      const name = `P${letter}${bit}`;
      return { name, mask: 1 << bit, address, listeners: [], override: undefined, mode: "input", isHigh: false };
    });
    for (const pin of pins) this.#pins.set(pin.name, pin);
    const write = (register: number, value: number) => {
      const changed = core.read(register) ^ value;
      core.data[register] = value;
      for (const pin of pins) if (changed & pin.mask) this.#update(pin);
    };
    const [ddr, port] = [address + 1, address + 2];
    // A 1 that is written to PINx toggles that bit of PORTx.
    core.onWrite(address, (value, mask) => write(port, core.read(port) ^ (value & mask)));
    core.onWrite(ddr, (value) => write(ddr, value));
    core.onWrite(port, (value) => write(port, value));
  }

  #updateAll(): void {
    for (const pin of this.#pins.values()) this.#update(pin);
  }

  #update(pin: Pin): void {
    const core = this.#core;
    const { name, mask, address, override } = pin;
    const isSet = (core.read(address + 2) & mask) !== 0;
    const isOutput = override?.isOutput ?? (core.read(address + 1) & mask) !== 0;
    const mode = isOutput ? "output" : isSet && this.#hasPullUps ? "pull-up" : "input";
    const outside = isOutput ? undefined : this.#inputs.get(name);
    const own = isOutput ? (override?.isHigh ?? isSet) : mode === "pull-up";
    const isHigh = outside === undefined ? own : outside >= SUPPLY_VOLTS / 2;
    const isEdge = isHigh !== pin.isHigh;
    if (!isEdge && mode === pin.mode) return;
    pin.mode = mode;
    pin.isHigh = isHigh;
    core.data[address] = (core.read(address) & ~mask) | (isHigh ? mask : 0);
    for (const listener of pin.listeners) listener(isHigh, isEdge);
  }
}
