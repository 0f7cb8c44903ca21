/** A pin may be written as the chip's `PD2`, or as the Arduino's `2`, `D2` or `A0`. */
import { InputError } from "../../kernel/errors.ts";
import { AREF } from "../chip/adc.ts";
import type { ChipModel } from "../chip/models.ts";

export const pinsOf = ({ digitalPins, analogPins, sparePins }: ChipModel) => [
  ...new Set([...digitalPins, ...analogPins, ...sparePins]),
];

/** Gives the chip's own name for a pin, however it was written. */
export function findPin(given: string, chip: ChipModel): string {
  const name = given.trim().toUpperCase();
  const [, kind, number] = /^([AD]?)(\d{1,2})$/.exec(name) ?? [];
  const pin = number ? (kind === "A" ? chip.analogPins : chip.digitalPins)[Number(number)] : name;
  if (pin && (pin === AREF || pinsOf(chip).includes(pin))) return pin;
  const arduino = `0 to ${chip.digitalPins.length - 1} or A0 to A${chip.analogPins.length - 1}`;
  throw new InputError(`an ${chip.title} has no pin ${JSON.stringify(given)}; write it like PD2, or as ${arduino}`);
}

/** Whether it has a port, and is not for analogue input alone. */
export const isDigital = (pin: string) => pin.startsWith("P");

/** Both of its names, as in `D2 (PD2)`. */
export function describePin(pin: string, { digitalPins, analogPins }: ChipModel): string {
  if (analogPins.includes(pin)) return `A${analogPins.indexOf(pin)} (${pin})`;
  return digitalPins.includes(pin) ? `D${digitalPins.indexOf(pin)} (${pin})` : pin;
}
