/**
 * Corrects avr8js 0.21 where it departs from the AVR Instruction Set Manual. Each correction sets the manual's result
 * outright, so it stays right if avr8js is fixed.
 */
import type { Execute, Processor } from "../avr8js.ts";
import { constantOf, ERRATA } from "./instructions.ts";

export const SREG = 0x5f;

const [C, Z, N, V, S, H, T, I] = [0x01, 0x02, 0x04, 0x08, 0x10, 0x20, 0x40, 0x80];

const CBI_CYCLES = 2;

/** The first six bits of each opcode. An instruction with a constant has four such values, and this is the lowest. */
const [CPC, SBC, ADD, CP, ADC, CPI, SBCI] = [1, 2, 3, 5, 7, 12, 16];

/**
 * Runs an 8-bit sum, difference or comparison without avr8js, which takes H from bit 0 and misses Z in 0 - 255 - 1.
 * Correcting its flags afterwards would be nearly as much work as this.
 */
export function executeArithmetic(cpu: Processor): void {
  const { data, progMem, pc } = cpu;
  const word = progMem[pc] as number;
  const before = data[SREG] as number;
  const hasConstant = word >> 10 >= CPI;
  const operation = hasConstant ? (word >> 10) & ~3 : word >> 10;
  const register = ((word >> 4) & 0x1f) | (hasConstant ? 0x10 : 0);
  const left = data[register] as number;
  const right = hasConstant ? constantOf(word) : (data[(word & 0xf) | ((word >> 5) & 0x10)] as number);
  const adds = operation === ADD || operation === ADC;
  const borrows = operation === CPC || operation === SBC || operation === SBCI;
  const term = right + (borrows || operation === ADC ? before & C : 0);
  const result = adds ? left + term : left - term;
  if (operation !== CP && operation !== CPC && operation !== CPI) data[register] = result;
  // Each bit of this is the carry into that bit of the result.
  const carries = left ^ right ^ result;
  const sign = (result & 0x80 ? N | S : 0) ^ ((carries ^ (carries >> 1)) & 0x80 ? V | S : 0);
  const zero = result & 0xff ? 0 : borrows ? before & Z : Z;
  data[SREG] = (before & (I | T)) | (carries & 0x10 ? H : 0) | sign | zero | (carries & 0x100 ? C : 0);
  cpu.pc = pc + 1 < progMem.length ? pc + 1 : 0;
  cpu.cycles++;
}

/** Has avr8js run an instruction that is one of `ERRATA`, and then corrects the result. */
export function executeMended(cpu: Processor, execute: Execute): void {
  const { data, cycles } = cpu;
  const word = cpu.progMem[cpu.pc] as number;
  const before = data[SREG] as number;
  execute(cpu);
  const flags = data[SREG] as number;
  if (ERRATA.sbiw(word)) data[SREG] = (flags & ~H) | (before & H);
  else if (ERRATA.farReturn(word, cpu.pc22Bits)) cpu.pc = poppedAddress(cpu) % cpu.progMem.length;
  else if (ERRATA.cbi(word)) cpu.cycles = Math.max(cpu.cycles, cycles + CBI_CYCLES);
  else if (ERRATA.fmulsu(word)) data[SREG] = (flags & ~Z) | (data[0] || data[1] ? 0 : Z);
  else {
    const negated = data[(word >> 4) & 0x1f] as number;
    data[SREG] = (flags & ~H) | (negated & 0xf ? H : 0);
    if (negated === 0x80) data[SREG] = (flags & ~(H | S)) | N | V;
  }
}

/** avr8js loses the third byte when the other two are 0. NaN if the stack was empty, as it gives for two bytes. */
function poppedAddress({ data, SP }: Processor): number {
  return (data[SP - 2] ?? Number.NaN) * 0x10000 + (data[SP - 1] ?? Number.NaN) * 0x100 + (data[SP] ?? Number.NaN);
}
