/** The chip's request flags and enable bits. In each mask, bit `n` stands for interrupt `n`. */
export class InterruptRequests {
  /** IT0 and IT1. A reset clears them, so the pins begin level-triggered. */
  edgeTriggered = 0;
  /** The interrupts that RQDISABLEINTERRUPT has disabled. RQENABLEINTERRUPT can enable only these (section 6.2.6.2). */
  disabledByCall = 0;
  /** The interrupts that were disabled by a write to IE, or by the deletion of their task. */
  switchedOff = 0;
  #latched = 0;
  #lowPins: number;

  constructor(lowPins: number) {
    this.#lowPins = lowPins;
  }

  get lowPins(): number {
    return this.#lowPins;
  }

  set lowPins(pins: number) {
    this.#latched |= pins & ~this.#lowPins & this.edgeTriggered;
    this.#lowPins = pins;
  }

  /** A level is not latched: its flag follows the pin. */
  get flags(): number {
    return this.#latched | (this.#lowPins & ~this.edgeTriggered);
  }

  get disabled(): number {
    return this.disabledByCall | this.switchedOff;
  }

  get pending(): number {
    return this.flags & ~this.disabled;
  }

  latch(sources: number): void {
    this.#latched |= sources;
  }

  clear(sources: number): void {
    this.#latched &= ~sources;
  }

  enable(sources: number): void {
    this.disabledByCall &= ~sources;
    this.switchedOff &= ~sources;
  }
}

/** The numbers in a mask, lowest first, which is the order in which the 8044 polls its sources. */
export function sourcesIn(mask: number): number[] {
  const sources: number[] = [];
  for (let source = 0; mask >> source; source++) if ((mask >> source) & 1) sources.push(source);
  return sources;
}

export const withBits = (mask: number, bits: number, isSet: boolean) => (isSet ? mask | bits : mask & ~bits);
