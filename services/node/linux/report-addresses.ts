import { beginsSanitizerReport } from "../../../shared/engine/crash-report.ts";

/** As a sanitizer prints one. An offset within a file, which does repeat, is shorter. */
const ADDRESS = /\b0x[\da-f]{12}\b/g;

/** What lies around an address: a row of AddressSanitizer's shadow memory, or UBSan's bytes. */
const MEMORY_DUMP = /^(=>| {2})0x[\da-f]+:[ [][\da-f]{2}|^( {1,2}[\da-f]{2}){16,}\s*$|^ +\^[ ~]*$/;

/** Where addresses are random, a sanitizer's report would make every run differ. This takes them out of it. */
export class ReportAddresses {
  areRandom = false;
  #hasReportBegun = false;

  /** Gives the lines as they go in the trace. */
  hide(lines: string[]): string[] {
    if (!this.areRandom) return lines;
    return lines.flatMap((line) => {
      this.#hasReportBegun ||= beginsSanitizerReport(line);
      if (!this.#hasReportBegun) return [line];
      return MEMORY_DUMP.test(line.trimEnd()) ? [] : [line.replace(ADDRESS, "0x?")];
    });
  }
}
