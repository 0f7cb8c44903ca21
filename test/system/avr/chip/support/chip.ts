/** An `Mcu` with no board round it, and a log of all that it does. */
import { firmwareOf } from "../../../../../shared/avr/chip/firmware.ts";
import { Mcu } from "../../../../../shared/avr/chip/mcu.ts";
import { CHIPS } from "../../../../../shared/avr/chip/models.ts";
import { RESET_FLAG } from "../../../../../shared/avr/chip/watchdog.ts";
import { namesOf } from "./headers.ts";
import { Log } from "./log.ts";

export const CLOCK_HZ = 16e6;
export const MS = CLOCK_HZ / 1000;

export class Chip extends Log {
  crashes = [];
  warnings = [];
  armed = new Set();
  #circuit;
  #names;
  #hasExpired = false;
  #isDone = false;

  constructor({ chip, code }, { skipsWaiting = true } = {}) {
    super();
    const model = CHIPS[chip];
    this.#names = namesOf(chip);
    this.cells = new Uint8Array(model.eepromBytes).fill(0xff);
    this.#circuit = {
      chip: model,
      firmware: firmwareOf(code, model),
      clockHz: CLOCK_HZ,
      inputs: new Map([["AREF", 5]]),
      skipsWaiting,
      eeprom: {
        read: (address) => this.cells[address],
        write: (address, value, doneCycle) => {
          this.cells[address] = value;
          this.add(doneCycle, "stored", value);
        },
      },
      reports: {
        crash: (cause, address, text) => this.crashes.push({ cause, address, text }),
        warn: (what, address) =>
          this.warnings.some((old) => old.what === what) || this.warnings.push({ what, address }),
      },
      armed: (pin) => this.armed.add(pin),
      watchdogExpired: (seconds) => {
        this.add(this.cycles, "watchdog", seconds);
        this.#hasExpired = true;
        this.mcu.core.pause();
      },
    };
    this.#start({ cycles: 0, sram: new Uint8Array(0), resetFlags: RESET_FLAG.power });
  }

  get cycles() {
    return this.mcu.core.cycles;
  }

  /** Or until the firmware is done. */
  runTo(cycle) {
    while (this.cycles < cycle && !this.#isDone) {
      this.mcu.core.run(cycle);
      if (this.#hasExpired) this.#start(this.mcu.remainsAfter(RESET_FLAG.watchdog));
      this.#hasExpired = false;
    }
    return this;
  }

  wait(cycles) {
    return this.runTo(this.cycles + cycles);
  }

  drive(pin, volts) {
    this.mcu.pins.drive(pin, volts);
    return this;
  }

  /** By register, in order: a number, or the names of bits as in "CS10 WGM12". */
  write(registers) {
    for (const [name, value] of Object.entries(registers)) {
      const bits = (names) => names.split(" ").reduce((all, bit) => all | (1 << this.#number(bit)), 0);
      const word = typeof value === "string" ? bits(value) : value;
      if (this.#isWide(name)) this.mcu.core.cpu.writeData(this.#number(name) + 1, word >> 8);
      this.mcu.core.cpu.writeData(this.#number(name), word & 0xff);
    }
    return this;
  }

  read(name) {
    const { cpu } = this.mcu.core;
    return cpu.readData(this.#number(name)) | (this.#isWide(name) ? cpu.readData(this.#number(name) + 1) << 8 : 0);
  }

  has(register, bit) {
    return (this.read(register) & (1 << this.#number(bit))) !== 0;
  }

  #isWide(name) {
    return `${name}H` in this.#names;
  }

  #number(name) {
    if (!(name in this.#names)) throw new Error(`avr-libc has no ${name}`);
    return this.#names[name];
  }

  #start(remains) {
    this.mcu = new Mcu(this.#circuit, remains);
    const { core, pins, usarts } = this.mcu;
    const logs = (register, what) => core.onWrite(this.#number(register), (byte) => this.add(core.cycles, what, byte));
    logs("GPIOR0", "mark");
    logs("GPIOR2", "say");
    core.onWrite(this.#number("GPIOR1"), () => {
      this.add(core.cycles, "done", 0);
      this.#isDone = true;
      core.pause();
    });
    usarts[0].wire = { changed() {}, send: (value, startCycle) => this.add(startCycle, "sent", value) };
    for (const port of Object.keys(this.#circuit.chip.ports))
      for (const pin of [..."01234567"].map((bit) => `P${port}${bit}`))
        pins.onEdge(pin, (isHigh) => this.add(core.cycles, pin, Number(isHigh)));
  }
}

/** Each of the `stimuli` is `[cycle, pin, volts]`. `analog` is in volts, by channel. */
export function runChip(firmware, { cycles = 1e8, stimuli = [], analog = {}, ...options } = {}) {
  const chip = new Chip(firmware, options);
  for (const [channel, volts] of Object.entries(analog)) chip.drive(CHIPS[firmware.chip].analogPins[channel], volts);
  for (const [cycle, pin, volts] of stimuli) chip.runTo(cycle).drive(pin, volts);
  return chip.runTo(cycles);
}

/** With the processor stopped, a test works the registers itself, and every event comes at its exact cycle. */
export function peripheralsOf(name = "atmega328p") {
  // rjmp .+0; rjmp .-2
  const chip = new Chip({ chip: name, code: ":0400000000C0FFCF6E\n:00000001FF\n" });
  chip.mcu.core.state = "halted";
  return chip;
}
