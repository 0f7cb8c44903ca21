/** Where avr8js 0.21 departs from the AVR Instruction Set Manual. Each mend sets what the manual gives, so it outlives a fix. */
import type { Processor } from "../avr8js.ts";
import { ERRATA } from "./instructions.ts";

export const SREG = 0x5f;

const [Z, N, V, S] = [0x02, 0x04, 0x08, 0x10];

const CBI_CYCLES = 2;

/** For an instruction that has just run, from the cycle `began`. Gives a warning if it cannot be mended. */
export function mend(cpu: Processor, word: number, began: number): string | undefined {
  const { data } = cpu;
  const flags = data[SREG] ?? 0;
  if (ERRATA.cbi(word)) cpu.cycles = Math.max(cpu.cycles, began + CBI_CYCLES);
  else if (ERRATA.fmulsu(word)) data[SREG] = (flags & ~Z) | (data[0] || data[1] ? 0 : Z);
  else if (!ERRATA.neg(word)) return "branches on the half-carry flag, which avr8js works out wrongly";
  else if (data[(word >> 4) & 0x1f] === 0x80) data[SREG] = (flags & ~S) | N | V;
  return undefined;
}
