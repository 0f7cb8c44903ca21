/** Every address, vector and pin of the two models, against avr-libc's headers, the Arduino variants and simavr. */
import { describe, expect, test } from "vitest";
import { CHIPS } from "../../../../shared/avr/chip/models.ts";
import { runChip } from "./support/chip.ts";
import { namesOf } from "./support/headers.ts";
import { CHIP_NAMES, c, sketch, values } from "./support/log.ts";
import { runSimavr } from "./support/simavr.ts";

const matching = (names, pattern) => Object.keys(names).filter((name) => pattern.test(name));

describe.each(CHIP_NAMES)("%s", (chip) => {
  const model = CHIPS[chip];
  const names = namesOf(chip);
  const vector = (name) => names[`${name}_vect_num`];
  const powerBit = (name) => names[name] + (/TIM[345]|USART[123]/.test(name) ? 8 : 0);

  test("has avr-libc's memories, ports and vectors", () => {
    const [vectorBytes, returnBytes] = runChip(
      c("int main(void) { say(_VECTORS_SIZE); say(RAMEND - SP); done(); }", chip),
    ).said;
    const ports = matching(names, /^PORT[A-L]$/).map((name) => [name.at(-1), names[`PIN${name.at(-1)}`]]);
    expect(model).toMatchObject({
      flashBytes: names.FLASHEND + 1,
      ram: { start: names.RAMSTART, end: names.RAMEND },
      eepromBytes: names.E2END + 1,
      returnBytes,
      vectors: { count: vectorBytes / 4, watchdog: vector("WDT"), adc: vector("ADC"), eeprom: vector("EE_READY") },
    });
    expect(model.ports).toEqual(Object.fromEntries(ports));
    const pinVectors = [
      ...model.interruptPins.map((_, n) => `INT${n}`),
      ...model.pinChangeGroups.map((_, n) => `PCINT${n}`),
    ];
    // Sleep relies on this order.
    const waking = [...pinVectors, "WDT", "TIMER2_COMPA", "TIMER2_COMPB", "TIMER2_OVF"];
    expect(waking.map(vector)).toEqual(waking.map((_, index) => index + 1));
  });

  test("has avr-libc's timers and USARTs", () => {
    expect(model.timers.map(({ number }) => `TCNT${number}`)).toEqual(matching(names, /^TCNT\d$/).sort());
    for (const { number: n, bits, address, firstVector, outputs, ...rest } of model.timers) {
      const sources = ["CAPT", "COMPA", "COMPB", "COMPC", "OVF"].flatMap((name) => vector(`TIMER${n}_${name}`) ?? []);
      expect(sources).toEqual(sources.map((_, index) => firstVector + index));
      expect([bits, address, outputs.length, rest.powerBit]).toEqual([
        `TCNT${n}H` in names ? 16 : 8,
        names[`TCCR${n}A`],
        matching(names, new RegExp(`^OCR${n}[ABC]$`)).length,
        powerBit(`PRTIM${n}`),
      ]);
    }
    expect(model.usarts.map(({ number }) => `UDR${number}`)).toEqual(matching(names, /^UDR\d$/).sort());
    for (const { number: n, address, firstVector, ...rest } of model.usarts) {
      const sources = ["RX", "UDRE", "TX"].map((name) => vector(`USART${n}_${name}`) ?? vector(`USART_${name}`));
      expect(sources).toEqual([firstVector, firstVector + 1, firstVector + 2]);
      expect([address, rest.powerBit]).toEqual([names[`UCSR${n}A`], powerBit(`PRUSART${n}`)]);
    }
  });

  test("has the pins of the Arduino's variant", () => {
    const source = `
      void setup() {
        for (uint8_t pin = 0; pin < NUM_DIGITAL_PINS; pin++) {
          say(digitalPinToPort(pin)); say(digitalPinToBitMask(pin)); say(digitalPinToTimer(pin));
          say(digitalPinToPCICR(pin) ? 8 * digitalPinToPCICRbit(pin) + digitalPinToPCMSKbit(pin) : 255);
        }
        for (uint8_t channel = 0; channel < NUM_ANALOG_INPUTS; channel++) mark(analogInputToDigitalPin(channel));
        done();
      }
      void loop() {}`;
    const { said, marks } = runChip(sketch(source, chip));
    // As Arduino.h numbers them.
    const timers = "none 0A 0B 1A 1B 1C 2 2A 2B 3A 3B 3C 4A 4B 4C 4D 5A 5B 5C".split(" ");
    const pins = Array.from({ length: said.length / 4 }, (_, number) => {
      const [port, mask, timer, change] = said.slice(4 * number);
      return { name: `P${String.fromCharCode(64 + port)}${Math.log2(mask)}`, timer: timers[timer], change };
    });
    expect(model.digitalPins).toEqual(pins.map(({ name }) => name));
    expect(model.analogPins.slice(0, marks.length)).toEqual(values(marks).map((number) => pins[number].name));
    for (const { name, timer, change } of pins) {
      if (timer !== "none") expect(model.timers[timer[0]].outputs["ABC".indexOf(timer[1])]).toBe(name);
      if (change !== 255) expect(model.pinChangeGroups[change >> 3][change & 7]).toBe(name);
    }
    const named = [...model.digitalPins, ...model.sparePins];
    const reset = chip === "atmega328p" ? ["PC6"] : [];
    const all = matching(names, /^PORT[A-L]\d$|^P[A-L]\d$/).map((name) => `P${name.slice(-2)}`);
    expect([...named, ...reset].sort()).toEqual([...new Set(all)].sort());
  });

  test("has simavr's pin for each INTn", () => {
    const source = `int main(void) {
      EICRA = 0xff; _SFR_MEM8(0x6a) = 0xff; EIMSK = 0xff;
      for (uint8_t seen = 0;;) { uint8_t flags = EIFR; if (flags != seen) mark(flags & ~seen); seen = flags; }
    }`;
    const firmware = c(source, chip);
    const options = { cycles: 1e4, stimuli: model.interruptPins.map((pin, n) => [1000 * (n + 1), pin, 5]) };
    const flags = model.interruptPins.map((_, n) => 1 << n);
    expect([runChip, runSimavr].map((run) => values(run(firmware, options).marks))).toEqual([flags, flags]);
  });
});

/** The headers of these chips name no pin's other uses, so these are from the data sheets' pin-outs. */
test.each([
  ["atmega328p", "T0 PD4, T1 PD5, ICP1 PB0, RXD0 PD0, TXD0 PD1"],
  [
    "atmega2560",
    "T0 PD7, T1 PD6, ICP1 PD4, T3 PE6, ICP3 PE7, T4 PH7, ICP4 PL0, T5 PL2, ICP5 PL1, " +
      "RXD0 PE0, TXD0 PE1, RXD1 PD2, TXD1 PD3, RXD2 PH0, TXD2 PH1, RXD3 PJ0, TXD3 PJ1",
  ],
])("%s has the data sheet's clock, capture and serial pins", (chip, expected) => {
  const { timers, usarts } = CHIPS[chip];
  const uses = [
    ...timers.flatMap(({ number, clockPin, capturePin }) => [
      [`T${number}`, clockPin],
      [`ICP${number}`, capturePin],
    ]),
    ...usarts.flatMap(({ number, rxd, txd }) => [
      [`RXD${number}`, rxd],
      [`TXD${number}`, txd],
    ]),
  ];
  expect(uses.flatMap(([use, pin]) => (pin ? `${use} ${pin}` : [])).join(", ")).toBe(expected);
});
