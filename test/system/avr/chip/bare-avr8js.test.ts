/** Why the chip has its own timers, ports, ADC and watchdog, and mends instructions. If one fails, avr8js has been fixed. */
import * as avr from "avr8js";
import { expect, test } from "vitest";
import { namesOf } from "./support/headers.ts";

const names = namesOf("atmega328p");

function bare(words = [], flashWords = 0x4000) {
  const flash = new Uint16Array(flashWords);
  flash.set(words);
  const cpu = new avr.CPU(flash, 2048);
  return {
    cpu,
    read: (name) => cpu.readData(names[name]),
    write(registers) {
      for (const [name, value] of Object.entries(registers)) cpu.writeData(names[name], value);
    },
    run(instructions) {
      for (let done = 0; done < instructions; done++) {
        avr.avrInstruction(cpu);
        cpu.tick();
      }
    },
  };
}

test("a write to TIFR clears flags that it wrote 0 to", () => {
  const { cpu, read, write, run } = bare();
  new avr.AVRTimer(cpu, avr.timer0Config);
  write({ OCR0A: 10, OCR0B: 20, TCCR0B: 1 });
  run(300);
  expect(read("TIFR0")).toBe(7);
  write({ TIFR0: 1 });
  expect(read("TIFR0")).toBe(0);
});

test("there is no input capture", () => {
  const { cpu, read, write, run } = bare();
  new avr.AVRTimer(cpu, avr.timer1Config);
  const port = new avr.AVRIOPort(cpu, avr.portBConfig);
  write({ TCCR1B: 0x41 });
  run(100);
  port.setPin(0, true);
  run(10);
  expect([read("TCNT1L") > 100, read("ICR1L"), read("TIFR1") & 0x20]).toEqual([true, 0, 0]);
});

test.each([
  ["B", 4, true],
  ["C", 8, false],
])("enabling compare interrupt %s with its flag set", (_, mask, interrupts) => {
  const { cpu, write } = bare();
  new avr.AVRTimer(cpu, { ...avr.timer1Config, OCRC: 0x8c, OCFC: 8, OCIEC: 8, compCInterrupt: 0x26 });
  cpu.data[names.TIFR1] = mask;
  write({ TIMSK1: mask });
  expect(cpu.nextInterrupt >= 0).toBe(interrupts);
});

test("a write to PCMSK is taken for one to PCICR", () => {
  const { cpu, read, write } = bare();
  const port = new avr.AVRIOPort(cpu, avr.portBConfig);
  write({ PCMSK0: 1 });
  port.setPin(0, true);
  expect(cpu.nextInterrupt).toBe(-1);
  write({ PCMSK0: 1 });
  expect([read("PCICR"), cpu.nextInterrupt]).toEqual([0, 2 * names.PCINT0_vect_num]);
});

test("a pull-up does not raise its pin", () => {
  const { cpu, read, write } = bare();
  new avr.AVRIOPort(cpu, avr.portBConfig);
  write({ PORTB: 1 });
  expect(read("PINB")).toBe(0);
});

test("the ADC does not run freely, and it is a 0 that clears ADIF", () => {
  const { cpu, read, write, run } = bare();
  const adc = new avr.AVRADC(cpu, avr.adcConfig);
  write({ ADMUX: 0x40, ADCSRA: 0xe0 });
  run(200);
  adc.channelValues[0] = 5;
  run(200);
  expect([read("ADCH"), read("ADCSRA")]).toEqual([0, 0xb0]);
  write({ ADCSRA: 0x90 });
  expect(read("ADCSRA")).toBe(0x90);
  write({ ADCSRA: 0x80 });
  expect(read("ADCSRA")).toBe(0x80);
});

test("a watchdog reset leaves the registers as they were", () => {
  const { cpu, read, write, run } = bare();
  new avr.AVRWatchdog(cpu, avr.watchdogConfig, new avr.AVRClock(cpu, 16e6));
  write({ DDRB: 0xff, WDTCSR: 0x18 });
  write({ WDTCSR: 0x08 });
  run(260_000);
  expect([read("MCUSR") & 8, read("DDRB")]).toEqual([8, 0xff]);
});

test.each([
  ["ADD sets H for 1 + 1", [0xe001, 0x0f00], 0x20, 0x20],
  ["ADD leaves H clear for 8 + 8", [0xe008, 0x0f00], 0x20, 0],
  ["SBIW clears H", [0x9458, 0x9700], 0x20, 0],
  ["SBCI clears Z for 0 - 255 - 1", [0x9408, 0x9418, 0x4f0f], 0x02, 0],
  ["NEG leaves V clear for 0x80", [0xe800, 0x9501], 0x08, 0],
  ["FMULSU leaves Z clear for 0", [0x0388], 0x02, 0],
])("%s", (_, words, flag, wrong) => {
  const { cpu, run } = bare(words);
  run(words.length);
  expect(cpu.SREG & flag).toBe(wrong);
});

test("CBI takes one cycle, and a return to the word 0x10000 goes to 0", () => {
  const { cpu, run } = bare([0x9828, 0x9508], 0x20000);
  run(1);
  expect(cpu.cycles).toBe(1);
  cpu.SP -= 3;
  cpu.data[cpu.SP + 1] = 1;
  run(1);
  expect(cpu.pc).toBe(0);
});
