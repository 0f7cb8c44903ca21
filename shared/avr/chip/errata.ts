/** Where avr8js 0.21 departs from the AVR Instruction Set Manual. Each mend sets what the manual gives, so it outlives a fix. */
import type { Execute, Processor } from "../avr8js.ts";
import { constantOf, ERRATA } from "./instructions.ts";

export const SREG = 0x5f;

const [C, Z, N, V, S, H] = [0x01, 0x02, 0x04, 0x08, 0x10, 0x20];

const CBI_CYCLES = 2;

/** By an opcode's first six bits. An instruction with a constant takes four values, from the one given. */
const [CPC, SBC, ADD, ADC, CPI, SBCI, SUBI] = [1, 2, 3, 7, 12, 16, 20];

/** For 8-bit sums, differences and comparisons. avr8js takes H from bit 0, and misses Z in 0 - 255 - 1. */
export function executeArithmetic(cpu: Processor, execute: Execute): void {
  const { data } = cpu;
  const word = cpu.progMem[cpu.pc] as number;
  const before = data[SREG] as number;
  const operation = word >> 10;
  const hasConstant = operation >= CPI;
  const left = data[((word >> 4) & 0x1f) | (hasConstant ? 0x10 : 0)] as number;
  const right = hasConstant ? constantOf(word) : (data[(word & 0xf) | ((word >> 5) & 0x10)] as number);
  const carries = hasConstant
    ? operation >= SBCI && operation < SUBI
    : operation === CPC || operation === SBC || operation === ADC;
  const term = right + (carries ? before & C : 0);
  const result = operation === ADD || operation === ADC ? left + term : left - term;
  execute(cpu);
  const halfCarry = (left ^ right ^ result) & 0x10 ? H : 0;
  data[SREG] = ((data[SREG] as number) & ~H) | halfCarry | (result === -0x100 ? before & Z : 0);
}

/** For an instruction that one of `ERRATA` applies to. */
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
