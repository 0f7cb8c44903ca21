import { expect, test } from "vitest";
import { peripheralsOf, runChip } from "./support/chip.ts";
import { c, values } from "./support/log.ts";

const convert = (chip, ADMUX) => chip.write({ ADMUX, ADCSRA: "ADEN ADSC ADIF" }).wait(100).read("ADC");

test.each([
  ["atmega328p", "AREF", 0, 256],
  ["atmega328p", "AVCC", "REFS0", 204],
  ["atmega328p", "1.1 V", "REFS1 REFS0", 930],
  ["atmega2560", "1.1 V", "REFS1", 930],
  ["atmega2560", "2.56 V", "REFS1 REFS0", 400],
])("an %s converts 1 V against %s", (name, _, ADMUX, result) => {
  const chip = peripheralsOf(name)
    .drive("AREF", 4)
    .drive(name === "atmega328p" ? "PC0" : "PF0", 1);
  expect(convert(chip, ADMUX)).toBe(result);
});

test("reads the bandgap, ground, the temperature and the two analogue-only pins", () => {
  const chip = peripheralsOf().drive("ADC6", 2.5).drive("ADC7", 5);
  expect([0x4e, 0x4f, 0xc8, 0x46, 0x47].map((ADMUX) => convert(chip, ADMUX))).toEqual([225, 0, 292, 512, 1023]);
  expect([0x5e, 0x5f].map((ADMUX) => convert(peripheralsOf("atmega2560"), ADMUX))).toEqual([225, 0]);
});

test("ADLAR shifts the result, even one that is already there", () => {
  const chip = peripheralsOf().drive("PC0", 1);
  expect([convert(chip, "REFS0 ADLAR"), chip.write({ ADMUX: "REFS0" }).read("ADC")]).toEqual([204 << 6, 204]);
});

test.each([0, 1, 2, 5, 7])("with prescaler %i, takes 25 clocks and then 13, from the next edge", (prescaler) => {
  const chip = peripheralsOf();
  const divider = 2 ** Math.max(1, prescaler);
  const time = () => {
    const from = chip.write({ ADCSRA: 0xd0 | prescaler }).cycles;
    while (!chip.has("ADCSRA", "ADIF")) expect(chip.has("ADCSRA", "ADSC") && chip.wait(1)).toBeTruthy();
    expect(chip.has("ADCSRA", "ADSC")).toBe(false);
    // An event shows once its cycle has passed, so the second conversion starts just after an edge.
    return chip.cycles - 1 - from;
  };
  expect([time(), time()]).toEqual([25 * divider, 14 * divider - 1]);
});

test("only a 1 clears ADIF, and disabling ends a conversion", () => {
  const chip = peripheralsOf().write({ ADCSRA: "ADEN ADSC" }).wait(100);
  expect(["ADEN", "ADEN ADIF"].map((ADCSRA) => chip.write({ ADCSRA }).has("ADCSRA", "ADIF"))).toEqual([true, false]);
  expect(chip.write({ ADCSRA: "ADEN ADSC" }).write({ ADCSRA: 0 }).wait(100).read("ADCSRA")).toBe(0);
});

test("a result is lost between the reads of ADCL and ADCH", () => {
  const chip = peripheralsOf().drive("PC0", 5);
  convert(chip, "REFS0");
  chip.read("ADCL");
  expect([convert(chip.drive("PC0", 0), "REFS0"), convert(chip, "REFS0")]).toEqual([1023, 0]);
});

test("runs freely every 13 clocks with no drift, and a new channel shows a conversion late", () => {
  const source = `
    ISR(ADC_vect) { mark(ADCH); ADMUX = 0x61; }
    int main(void) { ADMUX = 0x60; ADCSRA = 0xec; sei(); for (;;) asm volatile("lpm" ::: "r0"); }`;
  const { marks } = runChip(c(source), { cycles: 1e5, analog: { 0: 2.5, 1: 1.25 } });
  expect(values(marks.slice(0, 4))).toEqual([128, 128, 64, 64]);
  expect(Math.abs(marks[400].cycle - marks[0].cycle - 400 * 13 * 16)).toBeLessThan(3);
});
