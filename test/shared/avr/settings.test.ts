/** What a scenario may say of a board. The tests that need a compiler are in test/system/avr. */
import { expect, test } from "vitest";
import { NETWORKS } from "../../../services/networks/index.ts";
import { faultsOf } from "../../../shared/faults/catalog.ts";
import { drawerOf } from "../../../shared/faults/draw.ts";
import { Random } from "../../../shared/kernel/random.ts";
import { wiringOf } from "../../../shared/scenario/faults.ts";
import { resolveScenario } from "../../../shared/scenario/resolve.ts";
import { writeScenario } from "../../../shared/scenario/scenario.ts";
import { simulate } from "../../support/simulate.ts";

/** A jump to the next word, which jumps to itself. */
const IDLE = ":0400000000C0FFCF6E\n:00000001FF\n";

const written = (settings, script = []) => ({
  network: "rs485",
  duration: "1s",
  nodes: { board: { type: "avr", code: IDLE, ...settings }, pc: { type: "uart" } },
  script,
});

const resolve = (settings, script) => resolveScenario(written(settings, script), NETWORKS);
const MEGA = { chip: "atmega2560" };

test.each([
  ["PD2", {}, "D2 (PD2)"],
  [2, {}, "D2 (PD2)"],
  [" d13", {}, "D13 (PB5)"],
  ["a0", {}, "A0 (PC0)"],
  [14, {}, "A0 (PC0)"],
  [2, MEGA, "D2 (PE4)"],
  ["pd2", { ...MEGA, terminal: 2 }, "D19 (PD2)"],
  ["PJ7", MEGA, "PJ7"],
])("driverEnable: %s is understood", (driverEnable, others, pin) => {
  const [{ type, settings }] = resolve({ driverEnable, ...others }).nodes;
  expect(type.firmware(settings).enablePin).toBe(pin);
});

test.each([
  [
    { driverEnable: "PA0" },
    'driverEnable: an ATmega328P has no pin "PA0"; write it like PD2, or as 0 to 19 or A0 to A7',
  ],
  [{ driverEnable: 20 }, 'driverEnable: an ATmega328P has no pin "20"'],
  [{ driverEnable: 1 }, "driverEnable: D1 (PD1) belongs to USART0, which is wired to the bus"],
  [
    { ...MEGA, terminal: 1, receiverEnable: 19 },
    "receiverEnable: D19 (PD2) belongs to USART1, which is wired to the terminal",
  ],
  [{ driverEnable: "A6" }, "driverEnable: A6 (ADC6) is only an analogue input"],
  [{ usart: 1 }, "usart: is 1, and an ATmega328P has only USART 0"],
  [{ terminal: 0 }, "terminal: is the bus's USART too, so it needs driverEnable"],
  [{ prints: "ok" }, "prints: has no lines to judge"],
  [{ ...MEGA, never: "(" }, "never: Invalid regular expression"],
  [{ clock: 16 }, "clock: 16 is out of range; use 100kHz to 20MHz"],
  [{ clock: "fast" }, 'clock: "fast" is not a frequency'],
  [{ inputs: { A0: 3 } }, 'inputs.A0: "3" must be low, high, open, or like 2.5V'],
  [{ inputs: { A0: "12V" } }, "inputs.A0: 12V is above the supply of 5 V"],
  [{ inputs: { A0: "1V", PC0: "2V" } }, "inputs.PC0: is PC0, which is given twice"],
  [{ driverEnable: 2, inputs: { PD2: "high" } }, "inputs.PD2: D2 (PD2) works the transceiver"],
  [{ code: "sketch.ino.hex" }, "for a file, write { include: sketch.ino.hex }"],
  [{ code: undefined }, "code: is missing"],
  [{ code: IDLE.slice(0, 20) }, "code: the HEX has no end record"],
  [{ eeprom: ":0104000029D2\n:00000001FF" }, "has data at 0400, and the EEPROM of an ATmega328P ends at 03FF"],
  [{ exec: { command: ["true"] } }, "exec: cannot go with firmware"],
  [{ tcp: { listen: 7000 } }, "tcp: cannot go with firmware"],
])("%j is refused", (settings, message) => {
  expect(() => resolve(settings)).toThrow(message);
});

test.each([
  [{ do: "set", args: { pin: "A9", to: "low" } }, 'args.pin: an ATmega328P has no pin "A9"'],
  [{ do: "set", args: { pin: 0, to: "low" } }, "args.pin: D0 (PD0) belongs to USART0"],
  [{ do: "get", args: { pin: "LED" } }, 'args.pin: an ATmega328P has no pin "LED"'],
  [{ do: "type", args: { line: "x" } }, "the board has no USART for a terminal alone"],
  [{ fault: "echo" }, '"echo" has no meaning for board, since its wiring decides what it hears'],
  [{ fault: "batch", window: "1ms" }, '"batch" has no meaning for board'],
])("a script's %j is refused before the run", (entry, message) => {
  expect(() => resolve({}, [{ at: "0s", node: "board", ...entry }])).toThrow(message);
});

test("a campaign draws an adapter's faults only for the other nodes", () => {
  const scenario = resolve({});
  const random = new Random(1);
  const struck = (name) => {
    const draw = drawerOf(
      faultsOf(scenario.network).find((kind) => kind.name === name),
      wiringOf(scenario),
    );
    return [...new Set(Array.from({ length: 40 }, () => draw(random, 1e9).node))].sort();
  };
  expect(["echo", "batch", "unplug"].map(struck)).toEqual([["pc"], ["pc"], ["board", "pc"]]);
});

test("its written form reads back the same", () => {
  const inputs = { A0: "1250 mV", A1: "0.001mV", 7: "HIGH", AREF: "3.3v" };
  const first = writeScenario(resolve({ clock: "14745600UL", driverEnable: 2, inputs }));
  expect(first.nodes.board).toMatchObject({
    clock: "14.7456MHz",
    inputs: { A0: "1.25V", A1: "0.000001V", 7: "high", AREF: "3.3V" },
  });
  expect(writeScenario(resolveScenario(first, NETWORKS))).toEqual(first);
});

test("firmware that does nothing is warned of, and is never judged as a program that exits", () => {
  const { warnings, checks } = simulate(written({})).summary;
  expect(warnings).toEqual([expect.stringMatching(/^board: the \w+ sent nothing$/)]);
  expect(checks.ran).toEqual(expect.arrayContaining(["firmware-crash", "watchdog-reset"]));
  expect(checks.ran).not.toContain("program-exit");
});
