/** How test firmware reports: through the three general-purpose I/O registers, which both emulators watch. */
import { execFileSync } from "node:child_process";
import { buildC, buildSketch } from "../../../../support/avr.ts";

export const CHIP_NAMES = ["atmega328p", "atmega2560"];

const PRELUDE = `
#include <avr/eeprom.h>
#include <avr/interrupt.h>
#include <avr/pgmspace.h>
#include <avr/sleep.h>
#include <avr/wdt.h>
#include <stdint.h>
#ifdef __OPTIMIZE__
#include <util/delay.h>
#endif
#define NOINLINE __attribute__((noinline))
#define mark(byte) (GPIOR0 = (byte))
#define done() do { GPIOR1 = 0; for (;;); } while (0)
static inline void say(uint32_t v) { GPIOR2 = v; GPIOR2 = v >> 8; GPIOR2 = v >> 16; GPIOR2 = v >> 24; }
`;

const builder =
  (build) =>
  (source, chip = "atmega328p", flags = []) => ({ chip, ...build(PRELUDE + source, { chip, flags }) });

export const c = builder(buildC);
export const sketch = builder(buildSketch);

/** `body` is `main`, and may define handlers after it. */
export function assembly(body, chip = "atmega328p") {
  const prelude = `
#define __SFR_OFFSET 0
#include <avr/io.h>
#define MARK out GPIOR0,
#define DONE out GPIOR1, r1 $ rjmp .-2
.global main
main:
`;
  return { chip, ...buildC(`${prelude}${body}\n`, { chip, name: "main.S" }) };
}

/** Addresses by name. Those of variables are in the data space. */
export function symbolsOf({ elf }) {
  const lines = execFileSync("avr-nm", [elf], { encoding: "utf8" }).matchAll(/^(\w+) . (\S+)$/gm);
  return Object.fromEntries([...lines].map(([, address, name]) => [name, Number.parseInt(address, 16) % 0x800000]));
}

export const gaps = (events) => events.slice(1).map(({ cycle }, index) => cycle - events[index].cycle);

export const values = (events) => events.map(({ value }) => value);

export class Log {
  events = [];

  add(cycle, what, value) {
    this.events.push({ cycle, what, value });
  }

  of(what) {
    return this.events.filter((event) => event.what === what);
  }

  get marks() {
    return this.of("mark");
  }

  /** The 32-bit values given to `say`. */
  get said() {
    const bytes = Buffer.from(values(this.of("say")));
    return Array.from({ length: bytes.length >> 2 }, (_, index) => bytes.readUInt32LE(4 * index));
  }

  get doneAt() {
    return this.of("done")[0]?.cycle;
  }

  /** simavr also tells of writes that change nothing. */
  edges(pin) {
    return this.of(pin).filter(({ value }, index, all) => value !== (all[index - 1]?.value ?? 0));
  }
}
