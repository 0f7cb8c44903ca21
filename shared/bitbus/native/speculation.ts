/**
 * Runs a task's processor ahead of the node's clock, a slice at a time. A slice ends with the first instruction
 * that the outside could see, and that instruction's effect is held back until the clock gets there. If something
 * happens first, the slice is undone and run again up to that instant. So a task sees every input, and is
 * pre-empted, at the very instruction, while a loop that nobody can see costs few wake-ups.
 */
import type { Ns } from "../../kernel/time.ts";
import type { Slice, Task } from "../executive/executive.ts";
import type { Mistake } from "../executive/task-faults.ts";
import { DATA_SITE_END, IO_BASE, type Memory } from "../hardware/memory.ts";
import type { ParallelPorts } from "../hardware/parallel-ports.ts";
import { RESERVED } from "../mcs51/instruction-set.ts";
import { Processor } from "../mcs51/processor.ts";
import type { Bus } from "../mcs51/registers.ts";
import type { ReservedMemory } from "../reserved-memory.ts";
import { CYCLE_NS, type Peripherals } from "./peripherals.ts";
import { mistakeInRegister } from "./reserved-registers.ts";

/** Slices double in length while none is cut short, so at most half of the work is ever undone. */
const SLICE_CYCLES = { least: 128, most: 16_384 } as const;

/** An erased device reads as MOV R7,A, and no program has four of those in a row. */
const ERASED = 0xff;

export interface Hardware {
  readonly memory: Memory;
  readonly ports?: ParallelPorts;
  readonly peripherals: Peripherals;
  readonly reserved: ReservedMemory;
}

export interface Watcher {
  /** Gives an effect for when the clock reaches the instruction. Without one, the slice need not end. */
  onWatchedRam(address: number, access: number): (() => void) | undefined;
}

export class Speculation implements Bus, Slice {
  readonly cpu: Processor;
  readonly #memory: Memory;
  readonly #ports: ParallelPorts | undefined;
  readonly #peripherals: Peripherals;
  readonly #reserved: ReservedMemory;
  readonly #task: Task;
  readonly #watcher: Watcher;
  #sliceCycles: number = SLICE_CYCLES.least;
  #startCycle = 0;
  #undo: (() => void) | undefined;
  /** Pairs of an address in the data site and the byte that it held. */
  readonly #overwritten: number[] = [];
  #heldBack: (() => void)[] = [];

  constructor({ memory, ports, peripherals, reserved }: Hardware, task: Task, watcher: Watcher) {
    this.#memory = memory;
    this.#ports = ports;
    this.#peripherals = peripherals;
    this.#reserved = reserved;
    this.#task = task;
    this.#watcher = watcher;
    this.cpu = new Processor(memory.internal, this);
  }

  get endNs(): Ns {
    return this.#cycle * CYCLE_NS;
  }

  start(fromNs: Ns): Slice {
    this.#startCycle = Math.ceil(fromNs / CYCLE_NS);
    this.cpu.cycles = 0;
    this.#undo = this.#checkpoint();
    this.cpu.run(this.#sliceCycles);
    this.#sliceCycles = Math.min(2 * this.#sliceCycles, SLICE_CYCLES.most);
    return this;
  }

  cutAt(nowNs: Ns): void {
    const undo = this.#undo;
    this.#undo = undefined;
    if (!undo || nowNs >= this.endNs) return;
    undo();
    this.#heldBack = [];
    this.#sliceCycles = SLICE_CYCLES.least;
    this.cpu.run(Math.ceil(nowNs / CYCLE_NS) - this.#startCycle);
  }

  finish(): void {
    this.#undo = undefined;
    for (const effect of this.#heldBack.splice(0)) effect();
  }

  readOpcode(address: number): number {
    if (address < this.#memory.codeStart) return RESERVED;
    const opcode = this.#memory.readCode(address);
    return opcode === ERASED && this.isErased(address) ? RESERVED : opcode;
  }

  isErased(address: number): boolean {
    for (let at = address; at < address + 4; at++) if (this.#memory.readCode(at) !== ERASED) return false;
    return true;
  }

  readCode(address: number): number {
    return this.#memory.readCode(address);
  }

  readExternal(address: number): number {
    if (address < IO_BASE) return this.#memory.readExternal(address);
    const pins = this.#ports?.read(address - IO_BASE);
    if (pins !== undefined) return pins;
    this.#holdBack(() => {
      this.cpu.a = this.#memory.readExternal(address);
    });
    return this.cpu.a;
  }

  writeExternal(address: number, byte: number): void {
    this.#reportInTime(this.#reserved.inExternal(address));
    if (address < DATA_SITE_END) {
      this.#overwritten.push(address, this.#memory.readExternal(address));
      this.#memory.writeExternal(address, byte);
    } else if (this.#ports?.isUnwatched(address - IO_BASE)) {
      this.#ports.write(address - IO_BASE, byte);
    } else {
      this.#holdBack(() => this.#memory.writeExternal(address, byte));
    }
  }

  readSfr(address: number): number {
    return this.#peripherals.read(address, this.#cycle);
  }

  writeSfr(address: number, byte: number): void {
    const changed = byte ^ this.readSfr(address);
    this.#reportInTime(mistakeInRegister(address, byte, changed));
    if (this.#peripherals.writeLatch(address, byte)) return;
    this.#holdBack(() => this.#peripherals.writeControl(address, byte, changed, this.#cycle, this.#task));
  }

  onWatched(address: number, access: number): void {
    const effect = this.#watcher.onWatchedRam(address, access);
    if (effect) this.#holdBack(effect);
  }

  #reportInTime(mistake: Mistake | undefined): void {
    const { faults } = this.#task;
    if (mistake && faults.wouldReport()) this.#holdBack(() => faults.report(mistake));
  }

  get #cycle(): number {
    return this.#startCycle + this.cpu.cycles;
  }

  #holdBack(effect: () => void): void {
    this.#heldBack.push(effect);
    this.cpu.stop();
  }

  #checkpoint(): () => void {
    const { pc, a, b, sp, dptr, flags, cycles, instructionAt } = this.cpu;
    const ram = this.#memory.internal.slice();
    const restorePeripherals = this.#peripherals.checkpoint();
    const restorePorts = this.#ports?.checkpoint();
    const overwritten = this.#overwritten;
    overwritten.length = 0;
    return () => {
      Object.assign(this.cpu, { pc, a, b, sp, dptr, flags, cycles, instructionAt });
      this.#memory.internal.set(ram);
      restorePeripherals();
      restorePorts?.();
      for (let at = overwritten.length - 2; at >= 0; at -= 2) {
        this.#memory.writeExternal(overwritten[at] ?? 0, overwritten[at + 1] ?? 0);
      }
    };
  }
}
