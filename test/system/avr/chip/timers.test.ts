/** The timers against the data sheet's formulas, and against simavr in the modes that it has right. */
import { describe, expect, test } from "vitest";
import { CHIPS } from "../../../../shared/avr/chip/models.ts";
import { Random } from "../../../../shared/kernel/random.ts";
import { peripheralsOf, runChip } from "./support/chip.ts";
import { CHIP_NAMES, c, gaps, values } from "./support/log.ts";
import { runSimavr } from "./support/simavr.ts";

const control = (n, wgm, outputs, clock) => ({
  [`TCCR${n}A`]: outputs | (wgm & 3),
  [`TCCR${n}B`]: ((wgm >> 2) << 3) | clock,
});

/** The last whole period of a pin. */
function shapeOf(log, pin) {
  const edges = log.edges(pin);
  const [high, low] = gaps(edges.slice(edges.findLastIndex(({ value }) => value) - 2));
  return { high, period: high + low };
}

/** `[WGM, slopes, top]`. */
const PWM_MODES = {
  8: [
    [1, 2, 255],
    [3, 1, 255],
    [5, 2, "OCRA"],
    [7, 1, "OCRA"],
  ],
  16: [
    [1, 2, 255],
    [2, 2, 511],
    [3, 2, 1023],
    [5, 1, 255],
    [6, 1, 511],
    [7, 1, 1023],
    [8, 2, "ICR"],
    [9, 2, "OCRA"],
    [10, 2, "ICR"],
    [11, 2, "OCRA"],
    [14, 1, "ICR"],
    [15, 1, "OCRA"],
  ],
};

const TIMERS = CHIP_NAMES.flatMap((chip) => CHIPS[chip].timers.map((timer) => ({ chip, ...timer })));

describe.each(TIMERS)("timer $number of an $chip", ({ chip: name, number: n, bits, outputs, clockPin, capturePin }) => {
  const withOutputs = () => {
    const chip = peripheralsOf(name);
    for (const pin of outputs) chip.write({ [`DDR${pin[1]}`]: 0xff });
    return chip;
  };

  test("gives the documented period and pulse in every PWM mode, plain and inverted", () => {
    for (const [wgm, slopes, source] of PWM_MODES[bits]) {
      for (const com of [2, 3]) {
        const chip = withOutputs().write(control(n, wgm, com << 4, 0));
        const top = typeof source === "number" ? source : 199;
        if (source !== top) chip.write({ [source === "ICR" ? `ICR${n}` : `OCR${n}A`]: top });
        chip.write({ [`OCR${n}B`]: 50, ...control(n, wgm, com << 4, 2) }).wait(1e5);
        const [period, pulse] = slopes === 1 ? [8 * (top + 1), 8 * 51] : [16 * top, 16 * 50];
        const high = com === 2 ? pulse : period - pulse;
        expect({ wgm, ...shapeOf(chip, outputs[1]) }).toEqual({ wgm, high, period });
        expect(chip.mcu.dutyOf(outputs[1])).toBeCloseTo(high / period, 9);
      }
    }
  });

  test("toggles each output in CTC mode, with each prescaler", () => {
    const dividers = n === 2 ? [1, 8, 32, 64, 128, 256, 1024] : [1, 8, 64, 256, 1024];
    for (const [index, divider] of dividers.entries()) {
      const chip = withOutputs().write({ [`OCR${n}A`]: 9, ...control(n, bits === 8 ? 2 : 4, 0x54, index + 1) });
      chip.wait(100 * divider);
      for (const pin of outputs) expect(shapeOf(chip, pin)).toEqual({ high: 10 * divider, period: 20 * divider });
    }
  });

  test("overflows in normal mode, and PRR stops it and shuts out writes", () => {
    const chip = peripheralsOf(name)
      .write({ [`TCCR${n}B`]: 1 })
      .wait(2 ** bits - 1);
    expect([chip.read(`TCNT${n}`), chip.has(`TIFR${n}`, `TOV${n}`)]).toEqual([2 ** bits - 1, false]);
    expect([chip.wait(1).read(`TCNT${n}`), chip.has(`TIFR${n}`, `TOV${n}`)]).toEqual([0, true]);
    const prr = name === "atmega328p" ? "PRR" : n < 3 ? "PRR0" : "PRR1";
    chip
      .wait(7)
      .write({ [prr]: `PRTIM${n}`, [`TCNT${n}`]: 99 })
      .wait(100);
    expect(
      chip
        .write({ [prr]: 0 })
        .wait(3)
        .read(`TCNT${n}`),
    ).toBe(10);
  });

  if (clockPin)
    test("counts the chosen edges of its pin", () => {
      const counts = [6, 7].map((clock) => {
        const chip = peripheralsOf(name).write({ [`TCCR${n}B`]: clock });
        for (const volts of [5, 0, 5, 0, 5]) chip.wait(10).drive(clockPin, volts);
        return chip.read(`TCNT${n}`);
      });
      expect(counts).toEqual([2, 3]);
    });

  if (capturePin)
    test("captures the count at the chosen edge", () => {
      const chip = peripheralsOf(name).write({ [`TCCR${n}B`]: 1 });
      expect(chip.wait(300).drive(capturePin, 5).has(`TIFR${n}`, `ICF${n}`)).toBe(false);
      chip.wait(400).drive(capturePin, 0).wait(50);
      expect([chip.read(`ICR${n}`), chip.has(`TIFR${n}`, `ICF${n}`)]).toEqual([700, true]);
      chip.write({ [`TCCR${n}B`]: `ICES${n} CS${n}0` }).drive(capturePin, 5);
      expect(chip.wait(50).drive(capturePin, 0).read(`ICR${n}`)).toBe(750);
    });
});

const pwm = (wgm, value) => peripheralsOf().write({ DDRD: "DDD6", OCR0A: value, ...control(0, wgm, 0x80, 1) });

test.each([
  ["fast PWM at the top value stays high", 3, 255, [1]],
  ["phase-correct PWM at the top value stays high", 1, 255, [1]],
  ["phase-correct PWM at 0 stays low", 1, 0, []],
])("%s", (_, wgm, value, levels) => {
  expect(values(pwm(wgm, value).wait(5000).of("PD6"))).toEqual(levels);
});

test("fast PWM at 0 gives a spike of one tick", () => {
  expect(shapeOf(pwm(3, 0).wait(2000), "PD6")).toEqual({ high: 1, period: 256 });
});

test("a phase-correct pulse stays symmetrical when the value leaves the top", () => {
  const chip = pwm(1, 255).runTo(510).write({ OCR0A: 55 }).runTo(1200);
  expect(gaps(chip.edges("PD6"))).toEqual([510, 200, 110]);
});

test("a compare value waits for the next period in a PWM mode, and not in CTC mode", () => {
  expect(gaps(pwm(3, 99).runTo(260).write({ OCR0A: 19 }).runTo(600).edges("PD6"))).toEqual([100, 156, 20]);
  // A top that is lowered below the count is missed, and the counter goes all the way round.
  const chip = peripheralsOf().write({ DDRD: "DDD6", OCR0A: 99, ...control(0, 2, 0x40, 1) });
  expect(gaps(chip.runTo(150).write({ OCR0A: 19 }).runTo(400).edges("PD6"))).toEqual([276, 20]);
});

test.each([
  [10, "top", [40, 140, 80]],
  [8, "bottom", [40, 160, 60]],
])("mode %i takes a new compare value at the %s", (wgm, _, expected) => {
  const chip = peripheralsOf().write({ DDRB: "DDB1", OCR1A: 20, ...control(1, wgm, 0x80, 0) });
  chip
    .write({ ICR1: 100, ...control(1, wgm, 0x80, 1) })
    .runTo(210)
    .write({ OCR1A: 40 })
    .runTo(500);
  expect(gaps(chip.edges("PB1"))).toEqual(expected);
});

test("writing 1 to a flag clears that flag alone", () => {
  const chip = peripheralsOf().write({ TCCR0B: 1 }).wait(300);
  expect([0, 2, 4, 1].map((mask) => chip.write({ TIFR0: mask }).read("TIFR0"))).toEqual([7, 5, 1, 0]);
});

test("SBI clears one flag, and |= clears them all", () => {
  const source = `int main(void) {
    TCCR0B = 1; _delay_us(20); TCCR0B = 0;
    asm("sbi %0, 1" :: "I"(_SFR_IO_ADDR(TIFR0))); mark(TIFR0);
    uint8_t flags = TIFR0; asm("" : "+r"(flags)); TIFR0 = flags | 1; mark(TIFR0);
    done();
  }`;
  expect(values(runChip(c(source)).marks)).toEqual([5, 0]);
});

test("a write to the counter blocks a match at the next tick", () => {
  const matches = (count) => peripheralsOf().write({ OCR0A: 9, TCNT0: count, TCCR0B: 1 }).wait(5).has("TIFR0", "OCF0A");
  expect([8, 9].map(matches)).toEqual([true, false]);
});

test("a forced match acts on the pin and sets no flag", () => {
  const chip = peripheralsOf().write({ DDRB: "DDB1", TCCR1A: "COM1A0", TCCR1C: "FOC1A" });
  expect([chip.has("PINB", "PINB1"), chip.read("TIFR1"), chip.read("TCCR1C")]).toEqual([true, 0, 0]);
});

test("the two bytes of a count move together", () => {
  const chip = peripheralsOf().write({ TCNT1: 0x01ff, TCCR1B: 1 });
  expect([chip.read("TCNT1L"), chip.wait(10).read("TCNT1H")]).toEqual([0xff, 0x01]);
  expect(chip.write({ TCNT1H: 0x55 }).read("TCNT1")).toBe(0x0209);
});

test("a timer that nobody watches ends where one that is read at every tick does", () => {
  const random = new Random(1, "timers");
  for (let round = 0; round < 60; round++) {
    const pair = [peripheralsOf(), peripheralsOf()];
    const wgm = (round % 15) + Number(round % 15 >= 13);
    for (let step = 0; step < 4; step++) {
      const [ICR1, OCR1A, OCR1B, TCNT1] = [0, 0, 0, 0].map(() => random.int(0, 60));
      for (const chip of pair) chip.write({ ...control(1, wgm, 0, 1), ICR1, OCR1A, OCR1B, TCNT1, TIFR1: 0xff });
      const cycles = random.int(1, 4000);
      pair[0].wait(cycles);
      for (let tick = 0; tick < cycles; tick++) pair[1].wait(1).read("TIFR1");
      const [lazy, watched] = pair.map((chip) => [wgm, chip.read("TCNT1"), chip.read("TIFR1")]);
      expect(lazy).toEqual(watched);
    }
  }
});

describe.each(CHIP_NAMES)("against simavr, an %s", (chip) => {
  const CASES = [
    ["TIMER0_OVF", "TCCR0B = 2; TIMSK0 = 1", 2048],
    ["TIMER0_COMPA", "TCCR0A = 2; TCCR0B = 3; OCR0A = 24; TIMSK0 = 2", 1600],
    ["TIMER0_COMPB", "TCCR0A = 3; TCCR0B = 2; OCR0B = 99; TIMSK0 = 4", 2048],
    ["TIMER1_OVF", "TCCR1B = 1; TIMSK1 = 1", 65536],
    ["TIMER1_COMPA", "TCCR1B = 0x0a; OCR1A = 999; TIMSK1 = 2", 8000],
    ["TIMER1_OVF", "TCCR1A = 3; TCCR1B = 0x0a; TIMSK1 = 1", 8192],
    ["TIMER1_OVF", "TCCR1A = 2; TCCR1B = 0x18; ICR1 = 2999; TCCR1B = 0x19; TIMSK1 = 1", 3000],
    ["TIMER2_COMPA", "TCCR2A = 2; TCCR2B = 5; OCR2A = 9; TIMSK2 = 2", 1280],
    ["TIMER2_OVF", "TCCR2A = 3; TCCR2B = 3; TIMSK2 = 1", 8192],
    ...(chip === "atmega2560" ? [3, 4, 5] : []).map((n) => [
      `TIMER${n}_COMPC`,
      `TCCR${n}B = 0x0a; OCR${n}A = 499; OCR${n}C = 99; TIMSK${n} = 8`,
      4000,
    ]),
  ];

  /** The instruction under way delays a handler by up to a cycle. */
  const periodOf = (events) => Math.round((events[20].cycle - events[4].cycle) / 16);

  test.each(CASES)("interrupts at %s as often after `%s`", (vector, setUp, period) => {
    const firmware = c(`ISR(${vector}_vect) { mark(1); } int main(void) { ${setUp}; sei(); for (;;); }`, chip);
    const periods = [runChip, runSimavr].map((run) => periodOf(run(firmware, { cycles: 25 * period }).marks));
    expect(periods).toEqual([period, period]);
  });

  test.each([
    ["CTC", "TCCR1A = 0x40; TCCR1B = 0x0a; OCR1A = 99", { high: 800, period: 1600 }],
    ["fast PWM", "TCCR1A = 0x82; TCCR1B = 0x18; ICR1 = 499; OCR1A = 99; TCCR1B = 0x1a", { high: 800, period: 4000 }],
    ["inverted PWM", "TCCR1A = 0xc1; TCCR1B = 0x0a; OCR1A = 63", { high: 1536, period: 2048 }],
  ])("gives the same wave in %s", (_, setUp, shape) => {
    const firmware = c(`int main(void) { DDRB = 0xff; ${setUp}; for (;;); }`, chip);
    const shapes = [runChip, runSimavr].map((run) =>
      shapeOf(run(firmware, { cycles: 4e4 }), CHIPS[chip].timers[1].outputs[0]),
    );
    expect(shapes).toEqual([shape, shape]);
  });
});
