import { beginsSanitizerReport } from "../../../shared/engine/crash-report.ts";

/**
 * An address as a sanitizer prints it. An offset within a file is shorter, and is kept, since it is the same in every
 * run.
 */
const ADDRESS = /\b0x[\da-f]{12}\b/g;

/** An address in the main thread's stack, on x86-64, on arm64 or under valgrind. */
const STACK_ADDRESS = /\b0x(7fffff|ffffff|1ff[ef])[\da-f]{6}\b/g;
const FAULT_IN_STACK = new RegExp(`address ${STACK_ADDRESS.source}`);

/** A dump of the memory around an address: a row of AddressSanitizer's shadow memory, or UBSan's bytes. */
const MEMORY_DUMP = /^(=>| {2})0x[\da-f]+:[ [][\da-f]{2}|^( {1,2}[\da-f]{2}){16,}\s*$|^ +\^[ ~]*$/;

/**
 * Takes out of a sanitizer's report the addresses that would make runs differ. If the kernel randomises addresses, that
 * is all of them. Otherwise it is those on the stack, which move with the size of the environment, so that even a `cd`
 * would spoil a replay.
 */
export class ReportAddresses {
  areRandom = false;
  #hasReportBegun = false;
  #isFaultInStack = false;

  /** Gives the lines as they go in the trace. */
  hide(lines: string[]): string[] {
    return lines.flatMap((line) => {
      if (beginsSanitizerReport(line)) {
        this.#hasReportBegun = true;
        this.#isFaultInStack = FAULT_IN_STACK.test(line);
      }
      if (!this.#hasReportBegun) return [line];
      if ((this.areRandom || this.#isFaultInStack) && MEMORY_DUMP.test(line.trimEnd())) return [];
      return [line.replace(this.areRandom ? ADDRESS : STACK_ADDRESS, "0x?")];
    });
  }
}
