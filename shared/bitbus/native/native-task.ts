/** A task of 8051 code. It has a processor's registers to itself, and shares the chip's RAM. */
import { hex } from "../../kernel/bytes.ts";
import type { JsonObject } from "../../kernel/json.ts";
import type { NativeCode, Task, TaskCode } from "../executive/executive.ts";
import type { Calls, System } from "../executive/task.ts";
import { disassemble, RESERVED, SFR } from "../mcs51/instruction-set.ts";
import type { Processor } from "../mcs51/processor.ts";
import { ACCESS } from "../mcs51/registers.ts";
import { CALLS, type Caller } from "./calls.ts";
import type { Chip, Stack } from "./chip.ts";
import { type CallName, FREE_START } from "./firmware-map.ts";
import { Speculation, type Watcher } from "./speculation.ts";

/**
 * The firmware's calls destroy these registers (section 6.1.4). Ours do too, so that code which relies on them fails
 * here as well.
 */
const DESTROYED_REGISTERS = [0, 1, 6, 7];
const DESTROYED = 0xa5;

const INSTRUCTIONS_SHOWN = 4;

export class NativeTask implements NativeCode, Caller, Watcher {
  readonly chip: Chip;
  readonly system: System;
  readonly cpu: Processor;
  readonly #task: Task;
  readonly #stack: Stack;
  readonly #speculation: Speculation;
  #calling: CallName | undefined;
  #hasBegun = false;
  #highestOverflow = -1;

  constructor(chip: Chip, system: System, task: Task, stack: Stack) {
    this.chip = chip;
    this.system = system;
    this.#task = task;
    this.#stack = stack;
    this.#speculation = new Speculation(chip, task, this);
    this.cpu = this.#speculation.cpu;
    this.cpu.pc = task.descriptor.entry;
    this.cpu.instructionAt = task.descriptor.entry;
    this.cpu.sp = (stack.start - 1) & 0xff;
    this.cpu.flags = task.registerBank << 3;
    this.cpu.watched.set(chip.watchedFor(task, stack));
    task.faults.instructionAt = () => this.cpu.instructionAt;
    chip.overlaps.add(task);
  }

  get isBetweenCalls(): boolean {
    return this.#hasBegun && !this.#calling;
  }

  onDeleted(): void {
    this.chip.overlaps.remove(this.#task);
  }

  get view(): JsonObject {
    const { cpu } = this;
    const { pc, a, b, psw, sp, dptr } = cpu;
    let at = pc;
    const next = Array.from({ length: INSTRUCTIONS_SHOWN }, () => {
      const address = at;
      const { text, next: following } = disassemble((from) => this.chip.memory.readCode(from), address);
      at = following;
      const target = /^[AL](?:CALL|JMP) ([\dA-F]+)H$/.exec(text)?.[1];
      const call = target && this.chip.entryPoints.get(Number.parseInt(target, 16));
      return `${hex(address, 4)} ${call ? text.replace(`${target}H`, call) : text}`;
    });
    return {
      registers: { pc, a, b, psw, sp, dptr, r: Array.from({ length: 8 }, (_, n) => cpu.load(cpu.register(n))) },
      stack: { ...this.#stack },
      next,
      ...(this.#calling && { calling: this.#calling }),
      ...(this.#task.faults.last && { fault: this.#task.faults.last }),
    };
  }

  *run(): TaskCode {
    const { chip, cpu, system } = this;
    const { executive } = chip;
    this.#hasBegun = true;
    for (;;) {
      chip.showVariables(this.#task, system);
      if (this.#speculation.readOpcode(cpu.pc) !== RESERVED) {
        yield this.#speculation.start(executive.freeAtNs);
        continue;
      }
      const call = chip.entryPoints.get(cpu.pc);
      if (call && executive.exclusive) {
        this.#task.faults.report({ fault: "firmware-register", address: SFR.IE, what: `called ${call} with EA clear` });
      }
      chip.peripherals.setExclusive(undefined);
      yield* call ? this.#call(call) : this.#halt();
    }
  }

  readonly refuse = (address: number, mistake: string): Calls => {
    this.#task.faults.report({ fault: "bad-call", address, what: mistake });
    return takeACallsTime();
  };

  onWatchedRam(address: number, access: number): (() => void) | undefined {
    const task = this.#task;
    const { overlaps, reserved } = this.chip;
    if (access === ACCESS.push) return this.#onOverflow(address);
    const mistake = reserved.inInternal(address, task.registerBank);
    if (mistake) return task.faults.wouldReport() ? () => task.faults.report(mistake) : undefined;
    // Buffers and stacks pass from task to task, so two tasks that write to one do not overlap.
    if (address >= FREE_START + reserved.layout.userBytes) return undefined;
    if (overlaps.isUnclaimed(task, address)) return () => overlaps.onWritten(task, address);
    this.cpu.watched[address] = (this.cpu.watched[address] ?? 0) & ~ACCESS.write;
    return undefined;
  }

  /**
   * A stack that is too small overflows at many instructions, so only an overflow that goes higher than before is
   * reported.
   */
  #onOverflow(address: number): (() => void) | undefined {
    const { faults } = this.#task;
    if (address <= this.#highestOverflow || !faults.wouldReport()) return undefined;
    const { start, bytes } = this.#stack;
    const what = `pushed to ${hex(address, 2)}, outside its stack of ${bytes} bytes at ${hex(start, 2)}`;
    return () => {
      this.#highestOverflow = address;
      faults.report({ fault: "stack-overflow", address, what });
    };
  }

  *#call(name: CallName): Calls {
    const { cpu } = this;
    this.chip.takeClockUnit(this.system);
    cpu.popPc();
    for (const index of DESTROYED_REGISTERS) this.chip.memory.writeInternal(cpu.register(index), DESTROYED);
    this.#calling = name;
    yield* CALLS[name](this);
    this.#calling = undefined;
  }

  *#halt(): Calls {
    const { pc } = this.cpu;
    const { memory } = this.chip;
    const isBlank = pc < memory.codeStart || this.#speculation.isErased(pc);
    const what = isBlank ? "there is no code and no system call" : "the opcode is the reserved A5";
    const { faults } = this.#task;
    faults.forget();
    faults.report({
      fault: "jump-to-nowhere",
      address: pc,
      what: `went to ${hex(pc, 4)}, where ${what}, and has stopped`,
    });
    for (;;) yield* this.system.wait(0);
  }
}

function* takeACallsTime(): Calls {
  yield;
}
