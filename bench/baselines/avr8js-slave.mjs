/** `avr8js-slave.mjs BINARY BIT_RATE SECONDS`: polls an ATmega328P once a second on bare avr8js, whose SLEEP does nothing. */
import { readFileSync } from "node:fs";
import avr from "avr8js";

const CLOCK_HZ = 16e6;
const REQUEST = [17, 3, 0, 0, 0, 1, 0x86, 0x9a];

const [file, bitRate, seconds] = process.argv.slice(2);
const flash = new Uint8Array(0x8000);
flash.set(readFileSync(file));
const cpu = new avr.CPU(new Uint16Array(flash.buffer), 2048);
for (const config of [avr.portBConfig, avr.portCConfig, avr.portDConfig]) new avr.AVRIOPort(cpu, config);
for (const config of [avr.timer0Config, avr.timer1Config, avr.timer2Config]) new avr.AVRTimer(cpu, config);
const usart = new avr.AVRUSART(cpu, avr.usart0Config, CLOCK_HZ);
let bytes = 0;
usart.onByteTransmit = () => bytes++;

const characterCycles = Math.round((11 * CLOCK_HZ) / bitRate);
for (let second = 0; second < seconds; second++) {
  for (const [at, byte] of REQUEST.entries())
    cpu.addClockEvent(() => usart.writeByte(byte, true), (second + 0.1) * CLOCK_HZ + at * characterCycles);
}

const { avrInstruction } = avr;

/** In short calls, which V8 optimises better than one endless loop. */
function runTo(cycle) {
  while (cpu.cycles < cycle) {
    avrInstruction(cpu);
    cpu.tick();
  }
}

const before = process.cpuUsage();
for (let ms = 1; ms <= 1000 * seconds; ms++) runTo((ms * CLOCK_HZ) / 1000);
const { user, system } = process.cpuUsage(before);
console.log(JSON.stringify({ seconds: (user + system) / 1e6, bytes }));
