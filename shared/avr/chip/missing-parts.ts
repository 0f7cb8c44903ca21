/** The parts of the chips that are not emulated, and the warning that each gives when the firmware uses it. */
import type { Core } from "./core.ts";

const ACSR = 0x50;

/** Writing any bit of `mask` to the register uses the part. */
const PARTS = [
  { register: 0x4c, mask: 0x40, name: "SPI" },
  { register: 0xbc, mask: 0x04, name: "TWI (I²C)" },
  { register: ACSR, mask: 0x0c, name: "the analogue comparator" },
  { register: 0x57, mask: 0x01, name: "SPM, to write its flash or read its fuses" },
  { register: 0x61, mask: 0x0f, name: "the clock prescaler" },
  { register: 0x43, mask: 0x83, name: "GTCCR, to reset the timers' prescalers" },
  { register: 0xb6, mask: 0x60, name: "timer 2's own crystal" },
  { register: 0x74, mask: 0x80, name: "external memory" },
] as const;

export const warnOfPart = (core: Core, name: string) => core.warn(`uses ${name}, which is not emulated`);

export function addMissingParts(core: Core): void {
  // Firmware that only turns the comparator off reads ACSR once and writes it. A second read with no write is polling.
  let wasRead = false;
  core.onRead(ACSR, () => {
    if (wasRead) warnOfPart(core, "the analogue comparator");
    wasRead = true;
    return core.read(ACSR);
  });
  for (const { register, mask, name } of PARTS) {
    core.afterWrite(register, (value) => {
      if (register === ACSR) wasRead = false;
      if (value & mask) warnOfPart(core, name);
    });
  }
}
