/** The processor: avr8js's instructions, with the interrupts' timing, sleep, and the events of the peripherals. */
import { EventQueue, type Timer } from "../../kernel/event-queue.ts";
import { avr8js, type Execute, type Interrupt, type Processor } from "../avr8js.ts";
import { executeArithmetic, executeMended, SREG } from "./errata.ts";
import type { Firmware } from "./firmware.ts";
import { Guards, type Reports } from "./guards.ts";
import { isCode, KIND } from "./instructions.ts";
import type { ChipModel } from "./models.ts";

const INTERRUPTS_ENABLED = 0x80;

const AT_ONCE: Waking = { cycles: 0, lastVector: Infinity };

/**
 * How long to run before looking for a loop that only waits, so that an interrupt's handler can end, and how long to
 * look. Both affect only speed.
 */
const [SETTLE_CYCLES, SEARCH_CYCLES] = [160, 400];

/** It stays `halted` until a reset. */
export type CoreState = "running" | "asleep" | "waking" | "halted";

export interface Waking {
  /** The cycles from the interrupt until the processor has its clock again. */
  readonly cycles: number;
  /** An interrupt with a later vector does not end this sleep. */
  readonly lastVector: number;
}

export interface SleepControl {
  /** A SLEEP has been executed. Gives `undefined` if sleep is not enabled. */
  enter(): Waking | undefined;
  leave(): void;
}

export interface CoreParts {
  readonly chip: ChipModel;
  readonly firmware: Firmware;
  readonly reports: Reports;
  readonly sleep: SleepControl;
  /** Counted from power-on, across resets. */
  readonly cycles: number;
  /** False to run every turn of a loop that only waits. The result is the same. */
  readonly skipsWaiting: boolean;
  /** An interrupt has taken the processor to this word address. */
  vectored(pc: number): void;
}

export class Core {
  readonly cpu: Processor;
  readonly data: Uint8Array;
  state: CoreState = "running";
  readonly #parts: CoreParts;
  readonly #guards: Guards;
  readonly #events: EventQueue;
  readonly #memory: Uint32Array;
  readonly #memoryBefore: Uint32Array;
  /** The word address of the instruction that is under way, or that ran last. */
  #at = 0;
  #runUntil = 0;
  #nextStop = 0;
  #waking = AT_ONCE;
  /** SREG as the last instruction found it. */
  #flagsBefore = 0;
  #accesses = 0;

  constructor(parts: CoreParts) {
    const { chip, firmware, reports, cycles } = parts;
    this.#parts = parts;
    this.#events = new EventQueue(cycles);
    this.cpu = new (avr8js().Processor)(firmware.flash, chip.ram, {
      touched: () => this.#accesses++,
      beyondMemory: () => this.warn(`uses memory beyond the SRAM of an ${chip.title}, where it reads 0`),
    });
    this.cpu.cycles = cycles;
    this.data = this.cpu.data;
    this.#memory = new Uint32Array(this.data.buffer);
    this.#memoryBefore = new Uint32Array(this.#memory.length);
    this.#guards = new Guards(this.cpu, firmware, chip, reports);
  }

  get cycles(): number {
    return this.cpu.cycles;
  }

  /** The byte address of the instruction that is under way, or that ran last. */
  get address(): number {
    return 2 * this.#at;
  }

  /** The first cycle at which the processor may do anything, unless something outside wakes it. */
  get activeFrom(): number {
    return this.state === "running" || this.#isWoken ? this.cycles : Math.max(this.cycles, this.#events.nextAt);
  }

  read(address: number): number {
    return this.data[address] ?? 0;
  }

  /** The hook stores whatever is to be read back. `mask` has the bits that an SBI or a CBI meant. */
  onWrite(address: number, hook: (value: number, mask: number) => void): void {
    this.cpu.writeHooks[address] = (value, _old, _address, mask) => {
      hook(value, mask);
      return true;
    };
  }

  /** For a register that simply keeps what is written. The hook runs once the value is stored. */
  afterWrite(address: number, hook: (value: number) => void): void {
    this.onWrite(address, (value) => {
      this.data[address] = value;
      hook(value);
    });
  }

  onRead(address: number, hook: () => number): void {
    this.cpu.readHooks[address] = hook;
  }

  /** Call it when an interrupt's flag or its enable bit may have changed. */
  review(interrupt: Interrupt): void {
    const { flagRegister, flagMask, enableRegister, enableMask, inverseFlag = false } = interrupt;
    const isFlagged = ((this.read(flagRegister) & flagMask) !== 0) !== inverseFlag;
    this.request(interrupt, isFlagged && (this.read(enableRegister) & enableMask) !== 0);
  }

  request(interrupt: Interrupt, isRequested: boolean): void {
    if (isRequested) this.cpu.queueInterrupt(interrupt);
    else this.cpu.clearInterrupt(interrupt, false);
  }

  at(cycle: number, action: () => void): Timer {
    this.#nextStop = Math.min(this.#nextStop, cycle);
    return this.#events.at(Math.max(cycle, this.#events.now), 0, action);
  }

  warn(what: string): void {
    this.#parts.reports.warn(what, this.address);
  }

  /** Makes `run` return as soon as the present instruction or event is over. */
  pause(): void {
    this.#runUntil = 0;
    this.#nextStop = 0;
  }

  /** An instruction is never split, so this may go a few cycles further. */
  run(untilCycle: number): void {
    const { cpu } = this;
    this.#runUntil = untilCycle;
    while (cpu.cycles < this.#runUntil) {
      if (this.#events.runNext(cpu.cycles)) continue;
      this.#nextStop = Math.min(this.#runUntil, this.#events.nextAt);
      if (this.state === "running") this.#runToNextStop();
      else if (this.#isWoken) this.#beginWaking();
      else cpu.cycles = this.#nextStop;
    }
  }

  get #isWoken(): boolean {
    const { nextInterrupt, interruptsEnabled } = this.cpu;
    return (
      this.state === "asleep" && interruptsEnabled && nextInterrupt >= 0 && nextInterrupt <= 2 * this.#waking.lastVector
    );
  }

  /** The instruction after the one that enables interrupts always runs first, and compilers rely on that. */
  get #isInterruptible(): boolean {
    return (this.#flagsBefore & (this.data[SREG] as number) & INTERRUPTS_ENABLED) !== 0;
  }

  /** Two cycles, and one for each byte of the address that is pushed. Waking takes as long again. */
  get #responseCycles(): number {
    return 2 + this.#parts.chip.returnBytes;
  }

  #runToNextStop(): void {
    if (this.#parts.skipsWaiting) {
      this.#execute(this.cycles + SETTLE_CYCLES);
      this.#skipWaiting();
    }
    this.#execute(Infinity);
  }

  /** Runs until a cycle, the next stop, or its return to an address. */
  #execute(untilCycle: number, untilPc = -1): void {
    const { cpu, data } = this;
    const { kinds } = this.#parts.firmware;
    const { execute } = avr8js();
    // These are copied for speed, since V8 would load an import afresh for every instruction.
    const { plain, arithmetic } = KIND;
    const sreg = SREG;
    while (cpu.cycles < this.#nextStop && cpu.cycles < untilCycle) {
      const { pc } = cpu;
      const kind = kinds[pc];
      // A wild jump is reported before an interrupt can hide where it came from.
      if (cpu.nextInterrupt >= 0 && this.#isInterruptible && isCode(kind)) this.#takeInterrupt();
      else {
        this.#flagsBefore = data[sreg] as number;
        if (kind === plain) {
          this.#at = pc;
          execute(cpu);
        } else if (kind === arithmetic) {
          this.#at = pc;
          executeArithmetic(cpu);
        } else this.#executeChecked(kind, execute);
      }
      if (cpu.pc === untilPc) return;
    }
  }

  /** Runs an instruction that needs more than avr8js does: a guard, a correction, or sleep. */
  #executeChecked(kind: number | undefined, execute: Execute): void {
    const { cpu } = this;
    const { pc } = cpu;
    if (pc < 0) cpu.pc += cpu.progMem.length;
    else if (!isCode(kind)) this.#halt(kind);
    else {
      if (kind === KIND.start) this.#guards.reachedStart(this.address);
      this.#at = pc;
      if (kind === KIND.erratum) executeMended(cpu, execute);
      else execute(cpu);
      if (kind === KIND.growsStack) this.#guards.stackGrew(this.address);
      else if (kind === KIND.movesStack) this.#guards.stackMoved();
      else if (kind === KIND.sleep) this.#sleep();
    }
  }

  /** What a real chip does next depends on its bootloader, and on what else its flash holds. */
  #halt(kind: number | undefined): void {
    if (kind === KIND.undefined) this.#guards.metUndefined(this.address);
    else this.#guards.leftCode(this.address);
    this.state = "halted";
    this.#nextStop = 0;
  }

  #takeInterrupt(): void {
    const { cpu } = this;
    const { pc, cycles } = cpu;
    cpu.tick();
    cpu.cycles = cycles + this.#responseCycles;
    this.#guards.interrupted(2 * pc);
    this.#parts.vectored(cpu.pc);
  }

  #sleep(): void {
    const waking = this.#parts.sleep.enter();
    if (!waking) return;
    // We assume that with an interrupt already waiting, the crystal has no time to stop.
    this.#waking = this.cpu.nextInterrupt >= 0 ? AT_ONCE : waking;
    this.state = "asleep";
    this.#nextStop = 0;
  }

  #beginWaking(): void {
    this.state = "waking";
    this.at(this.cycles + this.#waking.cycles + this.#responseCycles, () => {
      this.state = "running";
      this.#parts.sleep.leave();
      // If a pin's low level woke it, that level may have gone by now, and then no interrupt is taken.
      if (this.cpu.nextInterrupt >= 0) this.#takeInterrupt();
    });
  }

  /**
   * A loop that touches no peripheral, and leaves every register and byte as it found them, will do the same until the
   * next event. So its turns until then are counted and not run, except the last, which may reset the watchdog.
   */
  #skipWaiting(): void {
    const { cpu } = this;
    const { pc, cycles } = cpu;
    if (this.#nextStop - cycles < SEARCH_CYCLES) return;
    const accesses = this.#accesses;
    const wasInterruptible = this.#isInterruptible;
    this.#memoryBefore.set(this.#memory);
    while (cpu.cycles < Math.min(this.#nextStop, cycles + SEARCH_CYCLES) && accesses === this.#accesses) {
      this.#execute(cycles + SEARCH_CYCLES, pc);
      const isBack = cpu.pc === pc && accesses === this.#accesses && wasInterruptible === this.#isInterruptible;
      if (!isBack || !this.#isMemoryUnchanged) continue;
      const period = cpu.cycles - cycles;
      const turns = Math.floor((this.#nextStop - cpu.cycles) / period) - 1;
      if (turns > 0) cpu.cycles += turns * period;
      return;
    }
  }

  get #isMemoryUnchanged(): boolean {
    const [now, before] = [this.#memory, this.#memoryBefore];
    for (let index = 0; index < now.length; index++) if (now[index] !== before[index]) return false;
    return true;
  }
}
