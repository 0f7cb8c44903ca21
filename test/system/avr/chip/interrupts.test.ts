/** Interrupts and sleep, against the data sheets' cycle counts. */
import { describe, expect, test } from "vitest";
import { Chip, MS, runChip } from "./support/chip.ts";
import { assembly, c, gaps, values } from "./support/log.ts";

const JMP = 3;

/** Leaves timer 0's overflow waiting, with interrupts still disabled. */
const PENDING = `
  ldi r16, 1 $ sts TIMSK0, r16 $ out TCCR0B, r16
  1: sbis TIFR0, TOV0 $ rjmp 1b
  out TCCR0B, r1`;

const handler = (name, body) => `.global ${name}_vect\n${name}_vect: ${body}`;

describe.each([
  { chip: "atmega328p", response: 4, int0: "PD2" },
  { chip: "atmega2560", response: 5, int0: "PD0" },
])("$chip", ({ chip, response, int0 }) => {
  const run = (program, options) => runChip(assembly(program, chip), { cycles: 1e5, ...options });

  test(`takes ${response} cycles to enter a handler, and as many to leave`, () => {
    const { marks } = run(`${PENDING} $ sei $ MARK r1 $ MARK r1 $ DONE\n${handler("TIMER0_OVF", "MARK r16 $ reti")}`);
    expect(values(marks)).toEqual([0, 1, 0]);
    expect(gaps(marks)).toEqual([1 + response + JMP, 1 + response]);
  });

  test("responds as soon as the instruction under way is over", () => {
    const program = `ldi r16, 1 $ sts TIMSK0, r16 $ out TCCR0B, r16 $ MARK r1 $ sei
      .rept 300\nnop\n.endr\nDONE\n${handler("TIMER0_OVF", "MARK r16 $ reti")}`;
    // The timer started a cycle before the first mark.
    expect(gaps(run(program).marks)).toEqual([255 + response + JMP]);
  });

  test("runs one instruction after each RETI, while a low level keeps interrupting", () => {
    const program = `sbi EIMSK, INT0 $ ldi r16, 1 $ sei $ MARK r1 $ MARK r1 $ cli $ MARK r1 $ DONE\n${handler("INT0", "MARK r16 $ reti")}`;
    expect(values(run(program).marks)).toEqual([0, 1, 0, 1, 0]);
  });

  test("takes no interrupt between SEI and CLI, nor after the OUT that restores SREG", () => {
    const program = `${PENDING} $ sei $ cli $ MARK r1 $ ldi r17, 0x80 $ out SREG, r17 $ MARK r17 $ DONE\n${handler("TIMER0_OVF", "MARK r16 $ reti")}`;
    expect(values(run(program).marks)).toEqual([0, 0x80, 1]);
  });

  test("serves the lowest vector first, clears its flag, and nests only after SEI", () => {
    const source = `
      ISR(TIMER0_COMPA_vect) { mark(1); mark(TIFR0); }
      ISR(TIMER0_COMPB_vect) { mark(2); sei(); asm("nop"); mark(2); }
      ISR(TIMER0_OVF_vect) { mark(3); }
      int main(void) { TIMSK0 = 7; TCCR0B = 1; _delay_us(20); TCCR0B = 0; sei(); _delay_us(20); done(); }`;
    expect(values(runChip(c(source, chip)).marks)).toEqual([1, 0b101, 2, 3, 2]);
  });

  const sleeper = (mode) => `ldi r16, ${2 * mode + 1} $ out SMCR, r16 $ sbi EIMSK, INT0 $ sei $ sleep $ MARK r1 $ DONE
    ${handler("INT0", "MARK r16 $ cbi EIMSK, INT0 $ reti")}`;
  const lowAt = (cycle) => [
    [0, int0, 5],
    [cycle, int0, 0],
  ];

  test.each([
    ["idle", 0, 0],
    ["ADC noise reduction", 1, 0],
    ["power-down", 2, 16_384],
    ["power-save", 3, 16_384],
    ["standby", 6, 6],
    ["extended standby", 7, 6],
  ])("wakes from %s after its start-up time", (name, mode, startUp) => {
    const log = run(sleeper(mode), { stimuli: lowAt(1000), cycles: 1000 });
    expect(log.mcu.state).toBe(`asleep, ${name}`);
    expect(log.runTo(1e5).marks[0].cycle).toBe(1000 + startUp + 2 * response + JMP);
  });

  test("wakes with no interrupt if the level goes during start-up", () => {
    expect(values(run(sleeper(2), { stimuli: [...lowAt(1000), [2000, int0, 5]] }).marks)).toEqual([0]);
  });

  test("does not sleep without SE, nor miss an interrupt that waits at SEI and SLEEP", () => {
    const program = `sleep $ MARK r1 $ ${PENDING} $ ldi r17, 5 $ out SMCR, r17 $ sei $ sleep $ MARK r17 $ DONE\n${handler("TIMER0_OVF", "MARK r16 $ reti")}`;
    expect(values(run(program).marks)).toEqual([0, 1, 5]);
  });

  test("sleeps for good with interrupts disabled", () => {
    const { mcu, marks } = run(`${PENDING} $ out SMCR, r16 $ sleep $ MARK r1`);
    expect([mcu.state, marks, mcu.core.activeFrom]).toEqual(["asleep, idle", [], Infinity]);
  });

  describe("what ends each sleep", () => {
    const [ALL, IDLE] = [[0, 1, 2, 3, 6, 7], [0]];
    const SOURCES = [
      ["a pin change", ALL, "PCICR = 1; PCMSK0 = 1"],
      ["the watchdog", ALL, "WDTCSR = _BV(WDIE)"],
      ["timer 0", IDLE, "TIMSK0 = 1; TCCR0B = 3"],
      ["timer 1", IDLE, "TIMSK1 = 1; TCCR1B = 1"],
      ["timer 2", [0, 3, 7], "TIMSK2 = 1; TCCR2B = 4"],
      ["the ADC, which sleep starts", [0, 1], "ADCSRA = 0x8f"],
      ["a conversion under way", [0, 1], "ADCSRA = 0xcf"],
      ["the EEPROM", [0, 1], "eeprom_write_byte(0, 1); EECR |= _BV(EERIE)"],
      ["a character", IDLE, "UCSR0B = _BV(RXEN0) | _BV(RXCIE0)"],
    ];

    test.each(SOURCES)("%s", (_, modes, setUp) => {
      const source = `ISR(BADISR_vect) { done(); } int main(void) { ${setUp}; sei(); sleep_cpu(); for (;;); }`;
      const firmware = c(source, chip);
      const wakes = (mode) => {
        const sleeping = new Chip(firmware)
          .write({ SMCR: 2 * mode + 1 })
          .runTo(MS)
          .drive("PB0", 5);
        sleeping.mcu.usarts[0].receive({ value: 1 });
        return sleeping.runTo(20 * MS).doneAt !== undefined;
      };
      expect(ALL.filter(wakes)).toEqual(modes);
    });
  });

  test("stops its timers during power-down and start-up, and goes on from there", () => {
    const source = `EMPTY_INTERRUPT(WDT_vect)
      int main(void) { WDTCSR = _BV(WDIE); SMCR = 5; TCCR1B = 1; sei(); sleep_cpu(); say(TCNT1); done(); }`;
    const { said, doneAt } = runChip(c(source, chip));
    expect(doneAt).toBeGreaterThan(17 * MS);
    expect(said[0]).toBeLessThan(20);
  });
});
