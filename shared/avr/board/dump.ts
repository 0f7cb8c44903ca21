/**
 * What `dump` reads of an AVR. The PC and the addresses of flash are in bytes, as `avr-addr2line` takes them, but a
 * return address on the stack is in words, high byte first. The I/O registers are not listed.
 */
import { hex } from "../../kernel/bytes.ts";
import { hexRows, spacedHex } from "../../kernel/hex-dump.ts";
import { MICROSECOND, type Ns } from "../../kernel/time.ts";
import { type Dumped, dumpCommand } from "../../scenario/dump-command.ts";
import { SREG } from "../chip/errata.ts";
import type { Circuit, Mcu } from "../chip/mcu.ts";

const SPACES = ["sram", "eeprom", "flash"] as const;
const FLAGS = "ITHSVNZC";
const STACK_BYTES_SHOWN = 256;

export const boardDumpCommand = dumpCommand(SPACES);

const flagsOf = (sreg: number) => [...FLAGS].map((flag, index) => (sreg & (0x80 >> index) ? flag : "-")).join("");

export function dumped({ chip, firmware, eeprom }: Circuit, mcu: Mcu, aheadNs: Ns): Dumped<(typeof SPACES)[number]> {
  const { cpu, data } = mcu.core;
  const sram = { start: chip.ram.start, end: chip.ram.end + 1, read: (address: number) => mcu.core.read(address) };
  const readFlash = (address: number) => ((firmware.flash[address >> 1] ?? 0) >> (8 * (address & 1))) & 0xff;
  const sreg = mcu.core.read(SREG);
  const stackBytes = Math.max(0, chip.ram.end - cpu.SP);
  const cutShort = stackBytes > STACK_BYTES_SHOWN ? `, of which the top ${STACK_BYTES_SHOWN} are` : "";
  return {
    heading: aheadNs > 0 ? [`The chip is ${Math.ceil(aheadNs / MICROSECOND)} µs ahead of the clock.`] : [],
    spaces: {
      sram,
      eeprom: { start: 0, end: chip.eepromBytes, read: (address) => eeprom.read(address) },
      flash: { start: 0, end: chip.flashBytes, read: readFlash },
    },
    registers: () => [
      `PC ${hex(2 * cpu.pc, 4)}  SP ${hex(cpu.SP, 4)}  SREG ${hex(sreg)} ${flagsOf(sreg)}  ${mcu.state}`,
      `R0 to R15:  ${spacedHex(data.subarray(0, 16))}`,
      `R16 to R31: ${spacedHex(data.subarray(16, 32))}`,
      stackBytes > 0 ? `stack, ${stackBytes} bytes${cutShort}:` : "stack: empty",
      ...hexRows(sram, cpu.SP + 1, Math.min(stackBytes, STACK_BYTES_SHOWN)),
    ],
  };
}
