/** Watches the processor for what only a bug does. A real chip reports none of it, and runs on. */
import type { Processor } from "../avr8js.ts";
import { type Firmware, formatAddress } from "./firmware.ts";
import { jumpTarget } from "./instructions.ts";
import type { ChipModel } from "./models.ts";

export type CrashCause = "stack" | "jump" | "instruction" | "interrupt";

/** `address` is in bytes, and is that of the instruction to blame. */
export interface Reports {
  crash(cause: CrashCause, address: number, text: string): void;
  /** `what` follows "the firmware", as in "uses SPI". */
  warn(what: string, address: number): void;
}

export class Guards {
  readonly #cpu: Processor;
  readonly #firmware: Firmware;
  readonly #chip: ChipModel;
  readonly #reports: Reports;
  /** False while a scheduler has put the stack among the variables, and once an overflow has been reported. */
  #watchesStack = true;
  #hasOverflowed = false;
  #hasStarted = false;
  #wasUnhandled = false;

  constructor(cpu: Processor, firmware: Firmware, chip: ChipModel, reports: Reports) {
    this.#cpu = cpu;
    this.#firmware = firmware;
    this.#chip = chip;
    this.#reports = reports;
  }

  stackGrew(address: number): void {
    if (this.#watchesStack && !this.#isStackFree) this.#overflowed(address);
  }

  #overflowed(address: number): void {
    this.#watchesStack = false;
    this.#hasOverflowed = true;
    const [pointer, end] = [this.#cpu.SP, this.#firmware.variablesEnd - 1].map(formatAddress);
    const text = `ran its stack into its variables at ${formatAddress(address)}`;
    this.#reports.crash("stack", address, `${text}: the stack pointer is ${pointer}, and they end at ${end}`);
  }

  stackMoved(): void {
    // A pointer that is put at the last variable's last byte is the top of a task's stack, and not a full stack.
    this.#watchesStack = this.#isStackFree && this.#cpu.SP >= this.#firmware.variablesEnd && !this.#hasOverflowed;
  }

  /** The processor has just gone to a vector. avr-libc sends those that have no handler on to address 0. */
  interrupted(address: number): void {
    const { flash } = this.#firmware;
    const { pc } = this.#cpu;
    this.stackGrew(address);
    if (jumpTarget(flash, jumpTarget(flash, pc) ?? pc) !== 0) return;
    this.#wasUnhandled = true;
    const text = `has no handler for interrupt vector ${pc / 2}, which came at ${formatAddress(address)} and restarts it`;
    this.#reports.crash("interrupt", address, text);
  }

  /** The processor is at address 0. Some firmware jumps there on purpose, so that is a warning and no crash. */
  reachedStart(fromAddress: number): void {
    if (this.#hasStarted && !this.#wasUnhandled)
      this.#reports.warn("jumps to address 0, as a call through a null pointer does, and starts again", fromAddress);
    this.#hasStarted = true;
    this.#wasUnhandled = false;
  }

  leftCode(fromAddress: number): void {
    const { pc } = this.#cpu;
    const where = pc >= 0 ? `to ${formatAddress(2 * pc)}` : "by a return with nothing on the stack";
    this.#reports.crash("jump", fromAddress, `went outside its code, from ${formatAddress(fromAddress)} ${where}`);
  }

  metUndefined(fromAddress: number): void {
    const { pc, progMem } = this.#cpu;
    const what = `${formatAddress(progMem[pc] ?? 0)}, which is no instruction of an ${this.#chip.title}`;
    const text = `came from ${formatAddress(fromAddress)} to ${formatAddress(2 * pc)} and met ${what}`;
    this.#reports.crash("instruction", 2 * pc, text);
  }

  /**
   * Whether the stack is clear of the variables. SP points at the next free byte, and a large frame can wrap it past
   * zero.
   */
  get #isStackFree(): boolean {
    const { SP } = this.#cpu;
    return SP + 1 >= this.#firmware.variablesEnd && SP <= this.#chip.ram.end;
  }
}
