/** The MCS-51's 255 instructions: how each is written, and its length in bytes and in machine cycles. */
import { hex } from "../../kernel/bytes.ts";

/** The one opcode that is no instruction. */
export const RESERVED = 0xa5;

/**
 * A row for each high nibble. Its first six entries are the low nibbles 0 to 5, and the last serves 6 to F, with
 * `R` for @R0, @R1 and R0 to R7. An entry takes one cycle unless it ends in `/2` or `/4`.
 */
const ROWS = [
  "NOP|AJMP page/2|LJMP long/2|RR A|INC A|INC dir|INC R",
  "JBC bit,rel/2|ACALL page/2|LCALL long/2|RRC A|DEC A|DEC dir|DEC R",
  "JB bit,rel/2|AJMP page/2|RET/2|RL A|ADD A,#byte|ADD A,dir|ADD A,R",
  "JNB bit,rel/2|ACALL page/2|RETI/2|RLC A|ADDC A,#byte|ADDC A,dir|ADDC A,R",
  "JC rel/2|AJMP page/2|ORL dir,A|ORL dir,#byte/2|ORL A,#byte|ORL A,dir|ORL A,R",
  "JNC rel/2|ACALL page/2|ANL dir,A|ANL dir,#byte/2|ANL A,#byte|ANL A,dir|ANL A,R",
  "JZ rel/2|AJMP page/2|XRL dir,A|XRL dir,#byte/2|XRL A,#byte|XRL A,dir|XRL A,R",
  "JNZ rel/2|ACALL page/2|ORL C,bit/2|JMP @A+DPTR/2|MOV A,#byte|MOV dir,#byte/2|MOV R,#byte",
  "SJMP rel/2|AJMP page/2|ANL C,bit/2|MOVC A,@A+PC/2|DIV AB/4|MOV dir,dir/2|MOV dir,R/2",
  "MOV DPTR,#long/2|ACALL page/2|MOV bit,C/2|MOVC A,@A+DPTR/2|SUBB A,#byte|SUBB A,dir|SUBB A,R",
  "ORL C,/bit/2|AJMP page/2|MOV C,bit|INC DPTR/2|MUL AB/4|DB 0A5H|MOV R,dir/2",
  "ANL C,/bit/2|ACALL page/2|CPL bit|CPL C|CJNE A,#byte,rel/2|CJNE A,dir,rel/2|CJNE R,#byte,rel/2",
  "PUSH dir/2|AJMP page/2|CLR bit|CLR C|SWAP A|XCH A,dir|XCH A,R",
  "POP dir/2|ACALL page/2|SETB bit|SETB C|DA A|DJNZ dir,rel/2|DJNZ R,rel/2",
  "MOVX A,@DPTR/2|AJMP page/2|MOVX A,@R0/2|MOVX A,@R1/2|CLR A|MOV A,dir|MOV A,R",
  "MOVX @DPTR,A/2|ACALL page/2|MOVX @R0,A/2|MOVX @R1,A/2|CPL A|MOV dir,A|MOV R,A",
].map((row) => row.split("|"));

const OPERAND = /dir|byte|bit|rel|page|long/g;
const MOV_DIRECT_DIRECT = 0x85;

const INSTRUCTIONS = Array.from({ length: 256 }, (_, opcode) => {
  const low = opcode & 0x0f;
  const entry = (opcode & 0xfe) === 0xd6 ? "XCHD A,R" : (ROWS[opcode >> 4]?.[Math.min(low, 6)] ?? "");
  const [, form = "", cycles = "1"] = /^(.*?)(?:\/(\d))?$/.exec(entry) ?? [];
  const operandBytes = (form.match(OPERAND) ?? []).reduce((sum, kind) => sum + (kind === "long" ? 2 : 1), 0);
  return {
    form: form.replace(/\bR\b/, low < 8 ? `@R${low & 1}` : `R${low & 7}`),
    bytes: 1 + operandBytes,
    cycles: Number(cycles),
  };
});

export const CYCLES = Uint8Array.from(INSTRUCTIONS, ({ cycles }) => cycles);

/** The 8044's special function registers, but for those of its serial unit. */
export const SFR = {
  P0: 0x80,
  SP: 0x81,
  DPL: 0x82,
  DPH: 0x83,
  TCON: 0x88,
  TMOD: 0x89,
  TL0: 0x8a,
  TL1: 0x8b,
  TH0: 0x8c,
  TH1: 0x8d,
  P1: 0x90,
  P2: 0xa0,
  IE: 0xa8,
  P3: 0xb0,
  IP: 0xb8,
  PSW: 0xd0,
  ACC: 0xe0,
  B: 0xf0,
} as const;

/** As an assembler wants it: a number begins with a digit. */
const literal = (value: number, digits: number) => `${hex(value, digits)}H`.replace(/^[A-F]/, "0$&");

const direct = (address: number) => Object.entries(SFR).find(([, at]) => at === address)?.[0] ?? literal(address, 2);

/** The byte that holds a bit. */
export const byteOfBit = (bit: number) => (bit < 0x80 ? 0x20 + (bit >> 3) : bit & 0xf8);

export function disassemble(readCode: (address: number) => number, at: number): { text: string; next: number } {
  const opcode = readCode(at);
  const { form = "", bytes = 1 } = INSTRUCTIONS[opcode] ?? {};
  const next = (at + bytes) & 0xffff;
  const operands = Array.from({ length: bytes - 1 }, (_, index) => readCode((at + 1 + index) & 0xffff));
  // Alone among the instructions, this one has its source first.
  if (opcode === MOV_DIRECT_DIRECT) operands.reverse();
  const text = form.replace(OPERAND, (kind) => {
    const byte = operands.shift() ?? 0;
    if (kind === "dir") return direct(byte);
    if (kind === "bit") return `${direct(byteOfBit(byte))}.${byte & 7}`;
    if (kind === "rel") return literal((next + ((byte << 24) >> 24)) & 0xffff, 4);
    if (kind === "page") return literal((next & 0xf800) | ((opcode & 0xe0) << 3) | byte, 4);
    return kind === "long" ? literal((byte << 8) | (operands.shift() ?? 0), 4) : literal(byte, 2);
  });
  return { text, next };
}
