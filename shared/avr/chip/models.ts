/** The two chips, from their data sheets. Addresses are in the data space, and vectors are numbered from 0 for reset. */
import type { Ram } from "../avr8js.ts";

export interface TimerModel {
  /** The timer's number, like the 1 of TCNT1. */
  readonly number: number;
  readonly bits: 8 | 16;
  /** The address of TCCRnA, which the other registers follow. */
  readonly address: number;
  /** Its vectors follow each other: capture if it has 16 bits, a compare match for each output, and overflow. */
  readonly firstVector: number;
  readonly outputs: readonly string[];
  readonly clockPin?: string;
  readonly capturePin?: string;
  /** Its bit in PRR0, or 8 more than its bit in PRR1. */
  readonly powerBit: number;
}

export interface UsartModel {
  readonly number: number;
  /** The address of UCSRnA. */
  readonly address: number;
  /** The vector for receive complete. Those for data register empty and transmit complete follow it. */
  readonly firstVector: number;
  readonly rxd: string;
  readonly txd: string;
  readonly powerBit: number;
}

export interface ChipModel {
  readonly title: string;
  readonly flashBytes: number;
  readonly ram: Ram;
  readonly eepromBytes: number;
  /** How many bytes a call pushes. */
  readonly returnBytes: 2 | 3;
  readonly vectors: {
    readonly count: number;
    readonly watchdog: number;
    readonly adc: number;
    readonly eeprom: number;
  };
  /** By letter: the address of PINx, which DDRx and PORTx follow. */
  readonly ports: Readonly<Record<string, number>>;
  /** By the Arduino's number. */
  readonly digitalPins: readonly string[];
  /** By ADC channel, which is also the Arduino's A number. */
  readonly analogPins: readonly string[];
  /** Those of the chip that the Arduino leaves unnamed, and that no crystal or reset circuit takes. */
  readonly sparePins: readonly string[];
  /** By the n of INTn, whose vector is 1 + n. The pin-change vectors follow theirs. */
  readonly interruptPins: readonly string[];
  /** By the n of PCMSKn, and then by bit. */
  readonly pinChangeGroups: readonly (readonly string[])[];
  readonly timers: readonly TimerModel[];
  readonly usarts: readonly UsartModel[];
  /** By the value of MUX: a pin, or the volts of a source within the chip. */
  readonly adcInputs: Readonly<Record<number, string | number>>;
  /** By the value of REFS, from 2 on. */
  readonly internalReferences: readonly (number | undefined)[];
}

/** `pins("PB0-3 PD7")`. A range may run downwards. */
function pins(list: string): string[] {
  return list.split(" ").flatMap((item) => {
    const [first = 0, last = first] = item.slice(2).split("-").map(Number);
    const step = Math.sign(last - first);
    return Array.from({ length: Math.abs(last - first) + 1 }, (_, index) => item.slice(0, 2) + (first + index * step));
  });
}

const numbered = (inputs: readonly string[], first: number) =>
  Object.fromEntries(inputs.map((input, index) => [first + index, input]));

const BANDGAP_VOLTS = 1.1;
/** The ATmega328P's sensor at 25 °C. */
const TEMPERATURE_VOLTS = 0.314;

const UNO_ANALOG = [...pins("PC0-5"), "ADC6", "ADC7"];

const timer = (
  [number, bits, address, firstVector, powerBit]: [number, 8 | 16, number, number, number],
  outputs: string,
  clockPin?: string,
  capturePin?: string,
): TimerModel => ({ number, bits, address, firstVector, powerBit, outputs: pins(outputs), clockPin, capturePin });

const atmega328p: ChipModel = {
  title: "ATmega328P",
  flashBytes: 32 * 1024,
  ram: { start: 0x100, end: 0x8ff },
  eepromBytes: 1024,
  returnBytes: 2,
  vectors: { count: 26, watchdog: 6, adc: 21, eeprom: 22 },
  ports: { B: 0x23, C: 0x26, D: 0x29 },
  digitalPins: pins("PD0-7 PB0-5 PC0-5"),
  analogPins: UNO_ANALOG,
  sparePins: pins("PB6-7"),
  interruptPins: pins("PD2-3"),
  pinChangeGroups: [pins("PB0-7"), pins("PC0-6"), pins("PD0-7")],
  timers: [
    timer([0, 8, 0x44, 14, 5], "PD6 PD5", "PD4"),
    timer([1, 16, 0x80, 10, 3], "PB1-2", "PD5", "PB0"),
    timer([2, 8, 0xb0, 7, 6], "PB3 PD3"),
  ],
  usarts: [{ number: 0, address: 0xc0, firstVector: 18, rxd: "PD0", txd: "PD1", powerBit: 1 }],
  adcInputs: { ...numbered(UNO_ANALOG, 0), 8: TEMPERATURE_VOLTS, 14: BANDGAP_VOLTS, 15: 0 },
  internalReferences: [undefined, BANDGAP_VOLTS],
};

const atmega2560: ChipModel = {
  title: "ATmega2560",
  flashBytes: 256 * 1024,
  ram: { start: 0x200, end: 0x21ff },
  eepromBytes: 4096,
  returnBytes: 3,
  vectors: { count: 57, watchdog: 12, adc: 29, eeprom: 30 },
  ports: { A: 0x20, B: 0x23, C: 0x26, D: 0x29, E: 0x2c, F: 0x2f, G: 0x32, H: 0x100, J: 0x103, K: 0x106, L: 0x109 },
  digitalPins: pins("PE0-1 PE4-5 PG5 PE3 PH3-6 PB4-7 PJ1-0 PH1-0 PD3-0 PA0-7 PC7-0 PD7 PG2-0 PL7-0 PB3-0 PF0-7 PK0-7"),
  analogPins: pins("PF0-7 PK0-7"),
  sparePins: pins("PD4-6 PE2 PE6-7 PG3-4 PH2 PH7 PJ2-7"),
  interruptPins: pins("PD0-3 PE4-7"),
  pinChangeGroups: [pins("PB0-7"), pins("PE0 PJ0-6"), pins("PK0-7")],
  timers: [
    timer([0, 8, 0x44, 21, 5], "PB7 PG5", "PD7"),
    timer([1, 16, 0x80, 16, 3], "PB5-7", "PD6", "PD4"),
    timer([2, 8, 0xb0, 13, 6], "PB4 PH6"),
    timer([3, 16, 0x90, 31, 11], "PE3-5", "PE6", "PE7"),
    timer([4, 16, 0xa0, 41, 12], "PH3-5", "PH7", "PL0"),
    timer([5, 16, 0x120, 46, 13], "PL3-5", "PL2", "PL1"),
  ],
  usarts: [
    { number: 0, address: 0xc0, firstVector: 25, rxd: "PE0", txd: "PE1", powerBit: 1 },
    { number: 1, address: 0xc8, firstVector: 36, rxd: "PD2", txd: "PD3", powerBit: 8 },
    { number: 2, address: 0xd0, firstVector: 51, rxd: "PH0", txd: "PH1", powerBit: 9 },
    { number: 3, address: 0x130, firstVector: 54, rxd: "PJ0", txd: "PJ1", powerBit: 10 },
  ],
  adcInputs: { ...numbered(pins("PF0-7"), 0), ...numbered(pins("PK0-7"), 0x20), 30: BANDGAP_VOLTS, 31: 0 },
  internalReferences: [BANDGAP_VOLTS, 2.56],
};

export const CHIPS = { atmega328p, atmega2560 } as const;
