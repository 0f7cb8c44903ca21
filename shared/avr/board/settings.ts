/** What a scenario says of a board, and the commands that it takes. */
import * as z from "zod";
import { choice, field, integer, Refusal, text } from "../../fields/fields.ts";
import { consoleCommand } from "../../scenario/console.ts";
import { outputFields } from "../../scenario/exec-settings.ts";
import { SUPPLY_VOLTS } from "../chip/pins.ts";
import { boardDumpCommand } from "./dump.ts";

/** Enough for 256 KiB in records of four bytes. */
const LONGEST_HEX = 1_600_000;

const CLOCK_HZ = { min: 100_000, max: 20_000_000 };
const HZ_IN = { "": 1, k: 1e3, m: 1e6 } as const;

function readFrequency(given: string): number | Refusal {
  const [, amount, prefix = ""] = /^(\d+\.?\d*)\s*(?:([km]?)hz|u?l)?$/.exec(given.trim().toLowerCase()) ?? [];
  if (!amount) return new Refusal(`${JSON.stringify(given)} is not a frequency; write it like 16MHz or 14745600`);
  const hz = Math.round(Number(amount) * HZ_IN[prefix as keyof typeof HZ_IN]);
  return hz >= CLOCK_HZ.min && hz <= CLOCK_HZ.max ? hz : new Refusal(`${given} is out of range; use 100kHz to 20MHz`);
}

const frequency = field({ kind: "text", range: "100kHz to 20MHz" }, readFrequency, (hz) => `${hz / 1e6}MHz`);

/** Volts, or `open` for a pin that nothing outside drives. */
export type Drive = number | "open";

const DRIVES = new Map<string, Drive>([
  ["low", 0],
  ["high", SUPPLY_VOLTS],
  ["open", "open"],
]);

function readDrive(given: string): Drive | Refusal {
  const written = given.trim().toLowerCase();
  const [, amount, milli] = /^(\d+\.?\d*|\.\d+)\s*(m?)v$/.exec(written) ?? [];
  if (!amount)
    return DRIVES.get(written) ?? new Refusal(`${JSON.stringify(given)} must be low, high, open, or like 2.5V`);
  const volts = Number(Number(`${amount}e${milli ? -3 : 0}`).toFixed(6));
  return volts <= SUPPLY_VOLTS ? volts : new Refusal(`${given} is above the supply of ${SUPPLY_VOLTS} V`);
}

const drive = field(
  { kind: "text" },
  readDrive,
  (value) => [...DRIVES].find(([, each]) => each === value)?.[0] ?? `${value}V`,
);

const pin = () => text(20);

export const boardFields = z.object({
  chip: choice(["atmega328p", "atmega2560"]).default("atmega328p").describe("An Uno's or a Nano's, or a Mega's"),
  code: text(LONGEST_HEX).describe("Intel HEX, as in { include: sketch.hex }"),
  eeprom: text(LONGEST_HEX).optional().describe("Intel HEX that its EEPROM holds at first, as in an .eep file"),
  clock: frequency.default(16e6).describe("Its crystal"),
  usart: integer(0, 3).default(0).describe("The USART that is wired to the bus"),
  terminal: integer(0, 3).optional().describe("The USART whose output is printed; on a Mega, by default 0 or else 1"),
  driverEnable: pin()
    .optional()
    .describe("The pin that turns the driver on; without it, the driver turns round by itself"),
  receiverEnable: pin()
    .optional()
    .describe("The pin that turns the receiver on while it is low, or always; by default it is tied to driverEnable"),
  inputs: z
    .record(z.string(), drive)
    .optional()
    .describe("By pin, what drives it at power-on: low, high, or like 2.5V"),
  ...outputFields,
});

export type BoardSettings = z.output<typeof boardFields>;

const pinArgument = pin().describe("Like PD2, 2 or A0");

export const boardCommands = {
  set: {
    summary: "Drives a pin from outside",
    args: z.object({ pin: pinArgument, to: drive.describe("low, high, open, or a voltage like 2.5V") }),
  },
  get: {
    summary: "Gives a pin's level, mode and volts, and the duty of its PWM",
    args: z.object({ pin: pinArgument }),
  },
  reset: { summary: "Presses its reset button", args: z.object({}) },
  type: { ...consoleCommand, summary: "Types a line at its terminal" },
  dump: boardDumpCommand,
};
