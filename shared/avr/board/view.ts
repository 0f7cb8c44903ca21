/** What a script and the page see of a board. */
import type { Panel, SeenNode, Widget } from "../../network/instrument.ts";
import type { Mcu } from "../chip/mcu.ts";
import { type PinMode, SUPPLY_VOLTS } from "../chip/pins.ts";
import type { Board } from "./board.ts";
import { describePin, pinsOf } from "./pin-names.ts";
import { describeFraming } from "./transceiver.ts";
import type { Wiring } from "./wiring.ts";

type PinReading = { level: "high" | "low"; mode: PinMode; volts: number; duty?: number };

export function readPin(mcu: Mcu, pin: string): PinReading {
  const { pins } = mcu;
  const duty = mcu.dutyOf(pin);
  return {
    level: pins.isHigh(pin) ? "high" : "low",
    mode: pins.mode(pin),
    volts: pins.volts(pin),
    ...(duty !== undefined && { duty: Number(duty.toFixed(4)) }),
  };
}

function describeReading({ level, mode, volts, duty }: PinReading): string {
  if (duty !== undefined) return `output, PWM ${Math.round(100 * duty)}%`;
  return `${mode}, ${mode === "output" || volts === 0 || volts === SUPPLY_VOLTS ? level : `${volts} V`}`;
}

/** A pin's names, with the transceiver's inputs that it drives. */
function labelOf(pin: string, { chip, driverPin, receiverPin }: Wiring): string {
  const roles = [pin === driverPin && "DE", pin === receiverPin && "/RE"].filter(Boolean).join(" and ");
  return `${describePin(pin, chip)}${roles && `, ${roles}`}`;
}

type BoardView = {
  title: string;
  state: string;
  readings: Record<string, string>;
  pins: [string, string][];
  /** Absent where it has no terminal. */
  output?: string;
};

/** The view lists only the pins that something drives or pulls up. */
export function viewOf({ mcu, wiring, terminal }: Board, clockHz: number): BoardView {
  const { chip, bus, driverPin } = wiring;
  const usart = mcu.usarts[bus.number];
  const serialPins = [bus, wiring.terminal].flatMap((each) => (each ? [each.rxd, each.txd] : []));
  const shown = pinsOf(chip).filter((pin) => !serialPins.includes(pin) && mcu.pins.isInUse(pin));
  const driver = driverPin && (mcu.pins.isHigh(driverPin) ? "on" : "off");
  return {
    title: `${chip.title} at ${clockHz / 1e6} MHz`,
    state: mcu.state,
    readings: {
      [`USART${bus.number}`]: usart?.isReceiving || usart?.ownsTxd ? describeFraming(usart.framing, clockHz) : "off",
      driver: driver ?? "automatic",
    },
    pins: shown.map((pin) => [labelOf(pin, wiring), describeReading(readPin(mcu, pin))]),
    ...(wiring.terminal && { output: terminal.lines.join("").replaceAll("\r", "") }),
  };
}

function widgetsOf({ readings, pins, output }: BoardView): Widget[] {
  return [
    { kind: "readings", values: readings },
    { kind: "list", rows: pins, empty: "No pin is in use." },
    ...(output === undefined ? [] : [{ kind: "paper", text: output } as const]),
  ];
}

export function boardPanel({ name, view: seen }: SeenNode): Panel {
  const view = seen as BoardView | undefined;
  if (!view) return { node: name, title: name, widgets: [] };
  const { title, state } = view;
  return { node: name, title: `${name}, ${title}`, state, alarm: state === "halted", widgets: widgetsOf(view) };
}
