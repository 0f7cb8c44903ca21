/** Our processor against uCsim, instruction by instruction, on seeded random programs. */

import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { parse8051Hex } from "../../../shared/bitbus/hardware/code-site.ts";
import { disassemble, RESERVED, SFR } from "../../../shared/bitbus/mcs51/instruction-set.ts";
import { Processor } from "../../../shared/bitbus/mcs51/processor.ts";
import { directLocation } from "../../../shared/bitbus/mcs51/registers.ts";
import { cyclesToOverflow, TIMER_AT_RESET, timerAt } from "../../../shared/bitbus/mcs51/timer.ts";
import { hex } from "../../../shared/kernel/bytes.ts";
import { Random } from "../../../shared/kernel/random.ts";
import { tempFile } from "../../support/processes.ts";
import { assemble } from "./support.ts";

const STEPS = 255 * 8;
const OPCODES = Array.from({ length: 256 }, (_, opcode) => opcode).filter((opcode) => opcode !== RESERVED);
const OWN_SFRS = [SFR.ACC, SFR.B, SFR.PSW, SFR.SP, SFR.DPL, SFR.DPH, SFR.P2];
const EDGES = [0, 1, 0x0f, 0x10, 0x7f, 0x80, 0x99, 0x9a, 0xfa, 0xff];

/** A bare 8052. `code` gives the byte at an address. */
function machine(code, ram, external) {
  const state = { p2: 0xff, strayed: false };
  const sfr = (address) => {
    state.strayed ||= address !== SFR.P2;
  };
  const cpu = new Processor(ram, {
    readOpcode: code,
    readCode: code,
    readExternal: (address) => external.get(address) ?? 0x5a,
    writeExternal: (address, byte) => external.set(address, byte),
    readSfr: (address) => sfr(address) ?? state.p2,
    writeSfr(address, byte) {
      sfr(address);
      state.p2 = byte;
    },
  });
  // uCsim 0.6.4 departs from Intel's manual twice: a write can change its parity bit, and a bit instruction on RS0
  // or RS1 does not switch its bank. Such instructions are left out here, and have a test of their own.
  const [store, storeBit] = [cpu.store.bind(cpu), cpu.storeBit.bind(cpu)];
  cpu.storeBit = (bit, value) => {
    const bank = cpu.register(0);
    storeBit(bit, value);
    state.strayed ||= cpu.register(0) !== bank;
  };
  cpu.store = (location, value) => {
    store(location, value);
    state.strayed ||= location === directLocation(SFR.PSW) && (value ^ cpu.psw) % 2 !== 0;
  };
  return { cpu, state, ram, external };
}

/**
 * Grows a program along the path that it takes. Each instruction is tried on a copy of the machine, and kept if it
 * touches no peripheral and leads to free code space. So every jump, call and return really is taken.
 */
function randomProgram(seed) {
  const random = new Random(seed, "program");
  const firstRam = random.bytes(256);
  const code = new Map();
  const operand = () =>
    random.chance(0.5) ? random.int(0, 255) : random.pick([...EDGES, ...OWN_SFRS, 0xd7, 0xd6, 0xd3, 0xd2, 0xe3]);
  let now = machine(() => 0, firstRam.slice(), new Map());
  const steps = [];
  for (let tries = 0; steps.length < STEPS; tries++) {
    if (tries > 100 * STEPS) throw new Error(`seed ${seed} leads to a dead end`);
    const { pc, a, b, sp, dptr, flags } = now.cpu;
    const bytes = [random.pick(OPCODES), operand(), operand()];
    const { text, next } = disassemble((at) => bytes[(at - pc) & 0xffff], pc);
    const added = new Map(bytes.slice(0, (next - pc) & 0xffff).map((byte, index) => [(pc + index) & 0xffff, byte]));
    const read = (at) => code.get(at) ?? added.get(at) ?? added.set(at, random.int(0, 255)).get(at);
    const trial = machine(read, now.ram.slice(), new Map(now.external));
    Object.assign(trial.cpu, { pc, a, b, sp, dptr, flags });
    trial.state.p2 = now.state.p2;
    trial.cpu.run(1);
    const isFree = [0, 1, 2].every((ahead) => ![code, added].some((map) => map.has((trial.cpu.pc + ahead) & 0xffff)));
    // uCsim does not wrap a MOVC round the top of memory.
    const wraps = text === "MOVC A,@A+DPTR" && a + dptr > 0xffff;
    if (trial.state.strayed || wraps || !isFree || trial.cpu.pc > 0xff00) continue;
    for (const [at, byte] of added) code.set(at, byte);
    now = trial;
    const { cpu } = now;
    const registers = Array.from({ length: 8 }, (_, index) => cpu.load(cpu.register(index)));
    const after = [cpu.pc, 12 * cpu.cycles, ...registers, cpu.a, cpu.b, cpu.psw, cpu.sp, cpu.dptr];
    steps.push({ opcode: bytes[0], text, after });
  }
  return { code, firstRam, steps, ram: now.ram, external: now.external };
}

function toIntelHex(code) {
  const record = (bytes) => [...bytes, -bytes.reduce((sum, byte) => sum + byte) & 0xff].map((byte) => hex(byte, 2));
  return `${[...code].map(([at, byte]) => `:${record([1, at >> 8, at & 0xff, 0, byte]).join("")}\n`).join("")}:00000001FF\n`;
}

function ucsim(intelHex, commands) {
  const script = tempFile("commands", `${commands.join("\n")}\nquit\n`);
  const file = tempFile("program.hex", intelHex);
  const args = ["-t", "8052", "-b", "-e", `file "${file}"`, "-e", `exec "${script}"`];
  return execFileSync("s51", args, { input: "", encoding: "utf8", maxBuffer: 1 << 26, stdio: "pipe" });
}

const dumped = (output, digits) =>
  [...output.matchAll(new RegExp(`^0x[\\da-f]{${digits}} ((?:[\\da-f]{2} ){8})`, "gm"))].flatMap(([, row]) =>
    row
      .trim()
      .split(" ")
      .map((byte) => Number.parseInt(byte, 16)),
  );

const STOP =
  /Stop at 0x(\w+): .*?stepped (\d+) ticks\s+R0.*\s+((?:\w\w ?){8})\s[\s\S]*?ACC= 0x(\w+).*B= 0x(\w+)[\s\S]*?PSW= 0x(\w+)[\s\S]*?SP 0x(\w+)[\s\S]*? DPTR= 0x(\w+)/g;

test.each([1, 2, 3])("registers, memory and cycles agree with uCsim for seed %i", (seed) => {
  const { code, firstRam, steps, ram, external } = randomProgram(seed);
  const output = ucsim(toIntelHex(code), [
    "set error stack off",
    "fill xram 0 0xffff 0x5a",
    ...[...firstRam].map((byte, at) => `set mem iram ${at} ${byte}`),
    ...steps.map(() => "step"),
    "dump /h iram 0 0xff",
    "dump /h xram 0 0xffff",
  ]);
  const stops = [...output.matchAll(STOP)];
  for (const [index, { after }] of steps.entries()) {
    const [, pc, ticks, registers, ...rest] = stops[index];
    const theirs = [pc, ...registers.trim().split(" "), ...rest].map((digits) => Number.parseInt(digits, 16));
    theirs.splice(1, 0, Number(ticks));
    expect(
      after,
      `step ${index}, ${steps
        .slice(Math.max(0, index - 4), index + 1)
        .map((step) => step.text)
        .join("; ")}, from ${steps[index - 1]?.after}`,
    ).toEqual(theirs);
  }
  const lastStop = output.slice(stops.at(-1).index);
  expect([...ram]).toEqual(dumped(lastStop, 2));
  const theirExternal = dumped(lastStop, 4);
  expect(theirExternal).toHaveLength(0x10000);
  expect(theirExternal.findIndex((byte, at) => byte !== (external.get(at) ?? 0x5a))).toBe(-1);
  for (const { opcode } of steps) covered.add(opcode);
});

const covered = new Set();

test("those programs ran every opcode", () => {
  expect(OPCODES.filter((opcode) => !covered.has(opcode))).toEqual([]);
});

test("parity follows the accumulator whatever is written, and a bit instruction switches the bank", () => {
  const code = parse8051Hex(assemble("mov a, #1 / mov psw, #0 / mov 0x30, psw / setb psw.4 / mov r1, #9"));
  const { cpu, ram } = machine((at) => code.get(at) ?? RESERVED, new Uint8Array(256), new Map());
  cpu.run(100);
  expect([ram[0x30], ram[0x01], ram[0x11]]).toEqual([1, 0, 9]);
});

test("as31 assembles what the disassembler writes back into the same bytes", () => {
  const image = new Map();
  const lines = OPCODES.map((opcode, index) => {
    const at = 0x1000 + 4 * index;
    const bytes = [opcode, 0x27, 0xe0];
    const { text, next } = disassemble((address) => bytes[address - at], at);
    for (let address = at; address < next; address++) image.set(address, bytes[address - at]);
    return `.org ${at}\n${text.replace(/\b([\dA-F]+)H\b/g, "0x$1")}`;
  });
  expect(parse8051Hex(assemble(lines.join("\n")))).toEqual(image);
});

test.each([
  [0, 0x1d, 0xfd],
  [1, 0xd0, 0xff],
  [2, 0xf0, 0xe7],
  [3, 0x12, 0x34],
])("timer 1 counts as uCsim's does in mode %i", (mode, low, high) => {
  const source = `mov tmod, #${mode << 4} / mov tl1, #${low} / mov th1, #${high} / setb tcon.6 / ${"nop / ".repeat(130)}nop`;
  const look = ["step 13", "dump /h sfr 0x88 0x8f"];
  const rows = dumped(ucsim(assemble(source), ["step 4", "dump /h sfr 0x88 0x8f", ...Array(9).fill(look).flat()]), 2);
  const theirs = Array.from({ length: 10 }, (_, n) => [rows[8 * n] >> 7, rows[8 * n + 3], rows[8 * n + 5]]);
  // From uCsim's first reading, since it counts the cycle of the instruction that starts the timer.
  const timer = { ...TIMER_AT_RESET, mode, isOn: true, low: theirs[0][1], high: theirs[0][2] };
  const mask = mode === 0 ? 0x1f : 0xff;
  const ours = theirs.map((_, n) => timerAt(timer, 13 * n));
  expect(ours.map((at) => [Number(at.hasOverflowed), at.low & mask, at.high])).toEqual(
    theirs.map(([flag, tl, th]) => [flag, tl & mask, th]),
  );
  expect(ours.at(-1).hasOverflowed).toBe(cyclesToOverflow(timer) < Infinity);
});
