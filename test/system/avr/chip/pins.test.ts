import { describe, expect, test } from "vitest";
import { CHIPS } from "../../../../shared/avr/chip/models.ts";
import { peripheralsOf, runChip } from "./support/chip.ts";
import { CHIP_NAMES, c, values } from "./support/log.ts";

test("a pull-up holds an input high until something drives it, or PUD is set", () => {
  const chip = peripheralsOf().write({ PORTB: "PORTB0" });
  expect([chip.read("PINB"), chip.mcu.pins.mode("PB0")]).toEqual([1, "pull-up"]);
  expect([0, undefined].map((volts) => chip.drive("PB0", volts).read("PINB"))).toEqual([0, 1]);
  expect(["PUD", 0].map((MCUCR) => chip.write({ MCUCR }).read("PINB"))).toEqual([0, 1]);
});

test("an output reads as the firmware drives it, whatever is outside", () => {
  const chip = peripheralsOf().drive("PC1", 5);
  expect([chip.read("PINC"), chip.write({ DDRC: 2 }).read("PINC"), chip.write({ DDRC: 0 }).read("PINC")]).toEqual([
    2, 0, 2,
  ]);
});

test("a 1 written to PINx toggles PORTx, and SBI toggles only its own bit", () => {
  const source = `int main(void) {
    DDRB = 0xff; PORTB = 0x0f; PINB = 0x11; mark(PORTB);
    asm("sbi %0, 1" :: "I"(_SFR_IO_ADDR(PINB))); mark(PORTB);
    asm("cbi %0, 2" :: "I"(_SFR_IO_ADDR(PINB))); mark(PORTB);
    done();
  }`;
  expect(values(runChip(c(source)).marks)).toEqual([0x1e, 0x1c, 0x1c]);
});

describe.each(CHIP_NAMES)("%s", (name) => {
  const { interruptPins, pinChangeGroups } = CHIPS[name];

  test("each INTn sets its flag at the edges that its sense bits choose, and never for a level", () => {
    for (const [n, pin] of interruptPins.entries()) {
      const flags = [0, `ISC${n}0`, `ISC${n}1`, `ISC${n}0 ISC${n}1`].map((sense) => {
        const chip = peripheralsOf(name).write({ [n < 4 ? "EICRA" : "EICRB"]: sense });
        return [5, 0].map((volts) => chip.write({ EIFR: 0xff }).drive(pin, volts).read("EIFR") >> n).join();
      });
      expect(flags).toEqual(["0,0", "1,1", "0,1", "1,0"]);
    }
  });

  test("each PCINT sets its group's flag only while it is selected", () => {
    for (const [n, group] of pinChangeGroups.entries()) {
      for (const [bit, pin] of group.entries()) {
        const chip = peripheralsOf(name).write({ [`PCMSK${n}`]: 0xff ^ (1 << bit) });
        expect(chip.drive(pin, 5).read("PCIFR")).toBe(0);
        expect(
          chip
            .write({ [`PCMSK${n}`]: `PCINT${8 * n + bit}` })
            .drive(pin, 0)
            .read("PCIFR"),
        ).toBe(1 << n);
        expect([chip.write({ PCIFR: 1 << n }).read("PCIFR"), chip.armed.has(pin)]).toEqual([0, true]);
      }
    }
  });

  test("an output interrupts too, and an edge from before the interrupt was enabled still counts", () => {
    const source = `
      ISR(INT1_vect) { mark(1); }
      ISR(PCINT0_vect) { mark(2); }
      int main(void) {
        sei(); EICRA = _BV(ISC10); PCMSK0 = 1; DDRB = DDRD = 0xff; PORTB = PORTD = 0xff;
        mark(0); PCICR = 1; mark(0); EIMSK = _BV(INT1); mark(0);
        done();
      }`;
    const { marks, armed } = runChip(c(source, name));
    expect([values(marks), [...armed]]).toEqual([
      [0, 2, 0, 1, 0],
      ["PB0", interruptPins[1]],
    ]);
  });
});
