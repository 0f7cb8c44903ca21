/** A board's settings, checked against its chip and against each other. */
import { hexProblem, parseIntelHex } from "../../fields/intel-hex.ts";
import { FieldProblem, within } from "../../fields/problem.ts";
import { InputError } from "../../kernel/errors.ts";
import { AREF } from "../chip/adc.ts";
import { firmwareOf } from "../chip/firmware.ts";
import { CHIPS, type ChipModel, type UsartModel } from "../chip/models.ts";
import { type Inputs, SUPPLY_VOLTS } from "../chip/pins.ts";
import { describePin, findPin, isDigital } from "./pin-names.ts";
import type { BoardSettings } from "./settings.ts";

export const ALWAYS = "always";

/** Pins are given by the chip's own names, like `PD2`. */
export interface Wiring {
  readonly chip: ChipModel;
  readonly bus: UsartModel;
  readonly terminal: UsartModel | undefined;
  readonly driverPin: string | undefined;
  /** A pin, `always`, or `undefined` for a receiver that is off while the USART sends. */
  readonly receiverPin: string | undefined;
}

function usartOf(chip: ChipModel, number: number, field: string): UsartModel {
  const usart = chip.usarts[number];
  if (usart) return usart;
  throw new FieldProblem([field], `is ${number}, and an ${chip.title} has only USART 0; an atmega2560 has four`);
}

function terminalOf({ chip: name, usart, terminal, driverEnable }: BoardSettings): UsartModel | undefined {
  const chip = CHIPS[name];
  if (terminal === undefined) return chip.usarts[usart === 0 ? 1 : 0];
  if (terminal === usart && driverEnable === undefined) {
    const reason = "is the bus's USART too, so it needs driverEnable: what is sent while that is low is printed";
    throw new FieldProblem(["terminal"], reason);
  }
  return usartOf(chip, terminal, "terminal");
}

/** Refuses a pin that a wired USART has. */
function freePin(given: string, { chip, bus, terminal }: Pick<Wiring, "chip" | "bus" | "terminal">): string {
  const pin = findPin(given, chip);
  const usart = [bus, terminal].find((each) => pin === each?.rxd || pin === each?.txd);
  if (!usart) return pin;
  const user = usart === bus ? "the bus" : "the terminal";
  throw new InputError(`${describePin(pin, chip)} belongs to USART${usart.number}, which is wired to ${user}`);
}

/** Throws a `FieldProblem`. */
export function wiringOf(settings: BoardSettings): Wiring {
  const chip = CHIPS[settings.chip];
  const usarts = { chip, bus: usartOf(chip, settings.usart, "usart"), terminal: terminalOf(settings) };
  const enablePin = (field: "driverEnable" | "receiverEnable") =>
    within([field], () => {
      const given = settings[field];
      const pin = given === undefined ? undefined : freePin(given, usarts);
      if (pin && !isDigital(pin)) throw new InputError(`${describePin(pin, chip)} is only an analogue input`);
      return pin;
    });
  const driverPin = enablePin("driverEnable");
  const isAlways = settings.receiverEnable?.trim().toLowerCase() === ALWAYS;
  return { ...usarts, driverPin, receiverPin: isAlways ? ALWAYS : (enablePin("receiverEnable") ?? driverPin) };
}

/** A pin that a script may drive. */
export function inputPin(given: string, wiring: Wiring): string {
  const pin = freePin(given, wiring);
  if (pin !== wiring.driverPin && pin !== wiring.receiverPin) return pin;
  throw new InputError(`${describePin(pin, wiring.chip)} works the transceiver, so only the firmware may drive it`);
}

/** What is on the pins at power-on. An idle line holds a USART's input high. */
export function inputsOf({ inputs = {} }: BoardSettings, wiring: Wiring): Inputs {
  const given = new Map<string, number | "open">();
  for (const [name, drive] of Object.entries(inputs)) {
    const pin = within(["inputs", name], () => inputPin(name, wiring));
    if (given.has(pin)) throw new FieldProblem(["inputs", name], `is ${pin}, which is given twice; keep one`);
    given.set(pin, drive);
  }
  const high = [AREF, wiring.bus.rxd, ...(wiring.terminal ? [wiring.terminal.rxd] : [])];
  return new Map([
    ...high.map((pin) => [pin, SUPPLY_VOLTS] as const),
    ...[...given].flatMap(([pin, drive]) => (drive === "open" ? [] : [[pin, drive] as const])),
  ]);
}

/** A blank EEPROM reads FF. */
export function eepromOf(text: string | undefined, { eepromBytes, title }: ChipModel): Uint8Array {
  const cells = new Uint8Array(eepromBytes).fill(0xff);
  if (text === undefined) return cells;
  for (const [address, byte] of parseIntelHex(text, { bytes: eepromBytes, whose: `the EEPROM of an ${title}` }))
    cells[address] = byte;
  return cells;
}

/** Throws a `FieldProblem` for the first setting that does not suit the others. */
export function checkSettings(settings: BoardSettings): void {
  const wiring = wiringOf(settings);
  const { chip, terminal } = wiring;
  inputsOf(settings, wiring);
  for (const [field, read] of [
    ["code", firmwareOf],
    ["eeprom", eepromOf],
  ] as const) {
    const given = settings[field];
    const problem = given !== undefined && hexProblem(given, (text) => read(text, chip));
    if (problem) throw new FieldProblem([field], problem);
  }
  const judging = (["prints", "never", "recovers"] as const).find((field) => settings[field] !== undefined);
  if (judging && !terminal) {
    const advice = "with terminal: 0, what it sends while driverEnable is low is printed";
    throw new FieldProblem([judging], `has no lines to judge, since the chip's one USART is on the bus; ${advice}`);
  }
}
