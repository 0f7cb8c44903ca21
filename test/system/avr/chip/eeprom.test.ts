import { describe, expect, test } from "vitest";
import { MS, peripheralsOf, runChip } from "./support/chip.ts";
import { CHIP_NAMES, c, gaps, values } from "./support/log.ts";

function written(mode, delay = 0) {
  const chip = peripheralsOf();
  chip.cells[5] = 0x0f;
  return chip
    .write({ EEAR: 5, EEDR: 0x3c, EECR: mode | 4 })
    .wait(delay)
    .write({ EECR: mode | 6 });
}

// The data sheet gives 1.8 ms for either half alone.
test.each([
  ["erases and writes", 0x00, 0x3c, 3.4],
  ["only erases", 0x10, 0xff, 1.7],
  ["only writes, which can only clear bits", 0x20, 0x0c, 1.7],
])("%s, and is busy meanwhile", (_, mode, value, ms) => {
  const chip = written(mode);
  expect(chip.of("stored")).toEqual([{ what: "stored", value, cycle: ms * MS + 2 }]);
  expect([ms * MS - 1, ms * MS + 1].map((cycle) => chip.runTo(cycle).has("EECR", "EEPE"))).toEqual([true, false]);
});

test("writes only within four cycles after EEMPE has been set", () => {
  expect([3, 5].map((delay) => written(0, delay).cells[5])).toEqual([0x3c, 0x0f]);
  for (const EECR of ["EEPE", "EEMPE EEPE"]) expect(peripheralsOf().write({ EECR }).of("stored")).toEqual([]);
});

test("neither reads nor writes while it is busy", () => {
  const chip = written(0).write({ EEAR: 6, EECR: "EERE" }).write({ EECR: "EEMPE" }).write({ EECR: "EEMPE EEPE" });
  expect([chip.read("EEDR"), chip.cells[6], chip.has("EECR", "EEPE")]).toEqual([0x3c, 0xff, true]);
});

test("halts the processor for four cycles at a read, and ignores address bits that it lacks", () => {
  const chip = peripheralsOf();
  chip.cells[5] = 42;
  expect([chip.write({ EEAR: 0x405, EECR: "EERE" }).read("EEDR"), chip.cycles]).toEqual([42, 4]);
});

describe.each(CHIP_NAMES)("%s", (chip) => {
  test("interrupts for as long as the EEPROM is ready", () => {
    const source = `
      ISR(EE_READY_vect) { static uint8_t n; mark(++n); if (n == 2) { EECR |= _BV(EEMPE); EECR |= _BV(EEPE); } if (n == 3) EECR = 0; }
      int main(void) { EECR = _BV(EERIE); sei(); for (;;); }`;
    const { marks } = runChip(c(source, chip), { cycles: 10 * MS });
    expect(values(marks)).toEqual([1, 2, 3]);
    expect(gaps(marks).map((cycles) => (cycles / MS).toFixed(1))).toEqual(["0.0", "3.4"]);
  });
});
