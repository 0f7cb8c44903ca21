/** A task of 8051 code. It has a processor's registers to itself, and shares the chip's RAM. */
import { hex } from "../../kernel/bytes.ts";
import type { JsonObject } from "../../kernel/json.ts";
import type { NativeCode, Task, TaskCode } from "../executive/executive.ts";
import type { Calls, System } from "../executive/task.ts";
import { INTERNAL_BYTES } from "../hardware/memory.ts";
import { disassemble, RESERVED } from "../mcs51/instruction-set.ts";
import type { Processor } from "../mcs51/processor.ts";
import { ACCESS } from "../mcs51/registers.ts";
import { CALLS, type Caller } from "./calls.ts";
import type { Chip, Stack } from "./chip.ts";
import type { CallName } from "./firmware-map.ts";
import { Speculation, type Watcher } from "./speculation.ts";

type Fault = "stack-overflow" | "firmware-ram" | "no-ram" | "firmware-register" | "jump-to-nowhere" | "bad-call";

/** A call destroys these (section 6.1.4), and so does ours, so that code which counts on them fails here too. */
const DESTROYED_REGISTERS = [0, 1, 6, 7];
const DESTROYED = 0xa5;

/** A task that has gone astray would otherwise fill the trace. */
const MAX_FAULTS_NOTED = 16;

const INSTRUCTIONS_SHOWN = 4;

export class NativeTask implements NativeCode, Caller, Watcher {
  readonly chip: Chip;
  readonly system: System;
  readonly cpu: Processor;
  readonly #task: Task;
  readonly #stack: Stack;
  readonly #speculation: Speculation;
  /** The addresses of the instructions at fault. */
  readonly #noted = new Set<number>();
  #lastFault: string | undefined;
  #calling: CallName | undefined;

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
    this.cpu.watched.set(chip.forbidden(task, stack));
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
      ...(this.#lastFault && { fault: this.#lastFault }),
    };
  }

  *run(): TaskCode {
    const { chip, cpu, system } = this;
    const { executive } = chip.firmware;
    for (;;) {
      chip.showVariables(this.#task, system);
      if (this.#speculation.readOpcode(cpu.pc) !== RESERVED) {
        yield this.#speculation.start(executive.freeAtNs);
        continue;
      }
      executive.exclusive = undefined;
      const call = chip.entryPoints.get(cpu.pc);
      yield* call ? this.#call(call) : this.#halt();
    }
  }

  readonly refuse = (address: number, mistake: string): Calls => {
    this.#note("bad-call", address, mistake);
    return takeACallsTime();
  };

  isNews(): boolean {
    return this.#noted.size < MAX_FAULTS_NOTED && !this.#noted.has(this.cpu.instructionAt);
  }

  onWatchedRam(address: number, access: number): void {
    const { start, bytes } = this.#stack;
    const at = hex(address, 2);
    if (access === ACCESS.push) {
      this.#note("stack-overflow", address, `pushed to ${at}, outside its stack of ${bytes} bytes at ${hex(start, 2)}`);
    } else if (address >= INTERNAL_BYTES) {
      this.#note("no-ram", address, `wrote to ${at}, and the 8044's RAM ends at BF`);
    } else {
      this.#note("firmware-ram", address, `wrote to ${at}, which is the firmware's RAM`);
    }
  }

  onFirmwareRegister(address: number): void {
    this.#note("firmware-register", address, `changed register ${hex(address, 2)} where it is not a task's to change`);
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
    this.#noted.clear();
    this.#note("jump-to-nowhere", pc, `went to ${hex(pc, 4)}, where ${what}, and has stopped`);
    for (;;) yield* this.system.wait(0);
  }

  #note(fault: Fault, address: number, what: string): void {
    if (!this.isNews()) return;
    const pc = this.cpu.instructionAt;
    const task = this.#task.id;
    this.#noted.add(pc);
    this.#lastFault = `task ${task}, at ${hex(pc, 4)}, ${what}`;
    this.system.note("task-fault", { task, fault, pc, address, text: this.#lastFault });
  }
}

function* takeACallsTime(): Calls {
  yield;
}
