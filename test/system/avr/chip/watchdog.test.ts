import { describe, expect, test } from "vitest";
import { MS, peripheralsOf, runChip } from "./support/chip.ts";
import { CHIP_NAMES, c, values } from "./support/log.ts";

const inMs = (events) => events.map(({ cycle }) => Math.round(cycle / MS));

const change = (chip, WDTCSR, delay = 0) => chip.write({ WDTCSR: "WDCE WDE" }).wait(delay).write({ WDTCSR });

test.each([0, 1, 2, 3, 4, 5, 6, 7, 8, 9])("prescaler %i gives 2K cycles of 128 kHz, doubled so often", (n) => {
  const chip = change(peripheralsOf(), 0x08 | (n & 7) | ((n & 8) << 2)).runTo(16 * MS * 2 ** n + 1);
  expect(chip.of("watchdog")).toEqual([{ what: "watchdog", cycle: 16 * MS * 2 ** n, value: 0.016 * 2 ** n }]);
});

test("only the timed sequence turns it off or changes its time", () => {
  const on = () => peripheralsOf().write({ WDTCSR: "WDE" });
  expect(on().write({ WDTCSR: "WDP0" }).read("WDTCSR")).toBe(0x08);
  expect([4, 5].map((delay) => change(on(), "WDP0", delay).read("WDTCSR"))).toEqual([0x01, 0x08]);
  expect(on().write({ WDTCSR: "WDCE" }).write({ WDTCSR: 0 }).read("WDTCSR")).toBe(0x08);
});

describe.each(CHIP_NAMES)("%s", (chip) => {
  const run = (source, ms) => runChip(c(source, chip), { cycles: ms * MS });

  test("in interrupt mode, it interrupts again and again", () => {
    const log = run("ISR(WDT_vect) { mark(0); } int main(void) { WDTCSR = _BV(WDIE); sei(); for (;;); }", 50);
    expect([inMs(log.marks), log.of("watchdog")]).toEqual([[16, 32, 48], []]);
  });

  test("with both bits, it interrupts and then resets, unless the handler sets WDIE again", () => {
    const source = `
      ISR(WDT_vect) { static uint8_t n; mark(WDTCSR); if (!n++) WDTCSR |= _BV(WDIE); }
      int main(void) { WDTCSR = _BV(WDIE) | _BV(WDE); sei(); for (;;); }`;
    const log = run(source, 50);
    expect([inMs(log.marks), values(log.marks), inMs(log.of("watchdog"))]).toEqual([[16, 32], [8, 8], [48]]);
  });

  test("with both bits and interrupts disabled, it resets at the second time-out", () => {
    expect(inMs(run("int main(void) { WDTCSR = _BV(WDIE) | _BV(WDE); for (;;); }", 40).of("watchdog"))).toEqual([32]);
  });

  test("stays on at its shortest time after its own reset, until WDRF is cleared", () => {
    const source = `
      uint8_t starts __attribute__((section(".noinit")));
      int main(void) {
        mark(MCUSR);
        if (++starts == 3) MCUSR = 0;
        if (starts == 1) wdt_enable(WDTO_60MS); else wdt_disable();
        for (;;);
      }`;
    const { marks } = run(source, 300);
    expect([inMs(marks), values(marks)]).toEqual([
      [0, 64, 80],
      [1, 9, 9],
    ]);
  });

  test("its reset clears the registers and variables, ends a sleep, and leaves .noinit", () => {
    const source = `
      volatile uint8_t kept __attribute__((section(".noinit"))), cleared;
      int main(void) {
        say(kept); say(cleared | DDRB | TCCR1B | TCNT1 | SMCR | (SREG & 0x80));
        if (kept) done();
        kept = cleared = DDRB = TCCR1B = 1; SMCR = 5; wdt_enable(WDTO_15MS); sei(); sleep_cpu();
      }`;
    expect(run(source, 50).said).toEqual([0, 0, 1, 0]);
  });
});
