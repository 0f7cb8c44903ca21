import { describe, expect, test } from "vitest";
import { CHIPS } from "../../../../shared/avr/chip/models.ts";
import { MS, runChip } from "./support/chip.ts";
import { assembly, CHIP_NAMES, c, symbolsOf, values } from "./support/log.ts";

describe.each(CHIP_NAMES)("%s", (chip) => {
  const { ram, returnBytes } = CHIPS[chip];
  /** Leaves so many bytes for the stack. */
  const leaving = (bytes) => `volatile uint8_t variables[RAMEND + 1 - RAMSTART - ${bytes}];`;

  function run(source, flags) {
    const firmware = c(source, chip, flags);
    const log = runChip(firmware, { cycles: 20 * MS });
    return Object.assign(log, {
      blamed: log.crashes.map(({ cause, address }) => `${cause} in ${firmware.functionAt(address)}`),
    });
  }

  describe.each(["-Os", "-O0", "-mrelax"])("with %s", (flag) => {
    test("reports recursion that reaches the variables, once", () => {
      const source = `${leaving(300)}
        NOINLINE void descend(uint8_t n) { if (n) descend(n - 1); mark(n); }
        int main(void) { descend(100); done(); }`;
      expect(run(source, [flag]).blamed).toEqual(["stack in descend"]);
    });

    test.each([40, 200, 9000])("reports one frame of %i bytes", (bytes) => {
      const source = `${leaving(30)}
        NOINLINE void greedy(void) { volatile uint8_t buffer[${bytes}]; buffer[0] = 1; mark(buffer[0]); }
        int main(void) { greedy(); done(); }`;
      expect(run(source, [flag]).blamed).toEqual(["stack in greedy"]);
    });

    test("reports an interrupt with no handler, and no null pointer besides", () => {
      const source = `NOINLINE void idle(void) { for (;;); }
        int main(void) { if (TIMSK0) done(); TIMSK0 = TCCR0B = 1; sei(); idle(); }`;
      const { blamed, crashes, warnings, doneAt } = run(source, [flag]);
      expect([blamed, warnings, doneAt > 0]).toEqual([["interrupt in idle"], [], true]);
      expect(crashes[0].text).toContain(`vector ${chip === "atmega328p" ? 16 : 23},`);
    });
  });

  test("reports a frame of -mcall-prologues, and an array of variable length", () => {
    const source = (size) => `${leaving(60)}
      NOINLINE void use(volatile uint8_t *buffer) { mark(*buffer); }
      NOINLINE void greedy(uint8_t n) { volatile uint8_t buffer[${size}]; use(buffer); use(buffer + n); mark(n); }
      int main(void) { greedy(GPIOR0 + 100); done(); }`;
    expect(run(source(100), ["-mcall-prologues"]).blamed).toEqual([expect.stringMatching(/^stack in /)]);
    expect(run(source("n")).blamed).toEqual(["stack in greedy"]);
  });

  test("reports a handler's frame, and the return address of an interrupt itself", () => {
    const main = "int main(void) { TIMSK0 = TCCR0B = 1; sei(); for (;;); }";
    const handler = "ISR(TIMER0_OVF_vect) { volatile uint8_t buffer[40]; buffer[0] = 1; mark(buffer[0]); }";
    expect(run(leaving(30) + handler + main).blamed).toEqual([expect.stringMatching(/^stack in __vector_(16|23)$/)]);
    const empty = "EMPTY_INTERRUPT(TIMER0_OVF_vect)";
    expect(run(leaving(2 * returnBytes - 1) + empty + main).blamed).toEqual(["stack in main"]);
    expect(run(leaving(2 * returnBytes) + empty + main).blamed).toEqual([]);
  });

  test("allows a frame that just fits, and not a byte more", () => {
    const source = (bytes) => `${leaving(bytes)}
      NOINLINE void snug(void) { volatile uint8_t buffer[300]; buffer[0] = 1; say(SP + buffer[0]); }
      int main(void) { snug(); snug(); done(); }`;
    const needed = ram.end + 1 - run(source(400)).said[0];
    expect([needed, needed - 1].map((bytes) => run(source(bytes)).blamed)).toEqual([[], ["stack in snug"]]);
  });

  test.each(["-Os", "-O2"])(
    "allows tasks whose stacks are variables, with %s, and watches the main stack after",
    (flag) => {
      const source = `#include <setjmp.h>
      uint8_t stacks[2][256]; jmp_buf home, tasks[2]; volatile uint8_t current;
      ISR(TIMER0_OVF_vect) { volatile uint8_t buffer[20]; buffer[0] = 0; (void)buffer[0]; }
      NOINLINE void task(void) {
        volatile uint8_t buffer[70];
        for (buffer[0] = 0;; buffer[0]++) { mark(10 * current + buffer[0]); _delay_us(50); if (!setjmp(tasks[current])) longjmp(home, 1); }
      }
      NOINLINE void greedy(void) { volatile uint8_t buffer[RAMEND - RAMSTART - 300]; buffer[0] = 1; mark(buffer[0]); }
      NOINLINE void start(void) { cli(); SP = (uint16_t)&stacks[current][255]; sei(); task(); }
      int main(void) {
        TIMSK0 = TCCR0B = 1;
        for (current = 0; current < 2; current++) if (!setjmp(home)) start();
        for (current = 0; current < 2; current++) if (!setjmp(home)) longjmp(tasks[current], 1);
        cli(); greedy(); done();
      }`;
      const { marks, blamed } = run(source, [flag]);
      expect([values(marks), blamed]).toEqual([[0, 10, 1, 11, 1], ["stack in greedy"]]);
    },
  );

  test("halts at a jump outside the code, and blames the jump though an interrupt is waiting", () => {
    const source = `EMPTY_INTERRUPT(INT0_vect)
      void (*volatile pointer)(void) = (void (*)(void))0x3000;
      NOINLINE void stray(void) { pointer(); mark(0); }
      int main(void) { EIMSK = 1; sei(); stray(); }`;
    const { blamed, crashes, mcu } = run(source);
    expect([blamed, mcu.state]).toEqual([["jump in stray"], "halted"]);
    expect(crashes[0].text).toMatch(/to 0x6000$/);
  });

  test("reports a return address that a buffer's overrun has spoilt", () => {
    const source = `
      NOINLINE void fill(volatile uint8_t *to) { for (uint8_t i = 0; i < 16; i++) to[i] = 0x31; }
      NOINLINE void victim(void) { volatile uint8_t buffer[8]; fill(buffer); }
      int main(void) { volatile uint8_t room[20]; room[0] = 0; victim(); return room[0]; }`;
    expect(run(source).blamed).toEqual(["jump in victim"]);
  });

  test.each([
    [
      "a return with nothing on the stack",
      `${"pop r0 $ ".repeat(returnBytes)} here: ret`,
      "jump",
      /nothing on the stack/,
    ],
    ["a reserved opcode", "nop $ here: .word 0x0001", "instruction", /met 0x0001, which is no instruction/],
    ["an XMEGA's instruction", "nop $ here: .word 0x9204", "instruction", /met 0x9204/],
  ])("halts at %s", (_, program, cause, text) => {
    const firmware = assembly(program, chip);
    const { crashes, mcu } = runChip(firmware, { cycles: MS });
    expect(crashes).toEqual([{ cause, address: symbolsOf(firmware).here, text: expect.stringMatching(text) }]);
    expect(mcu.state).toBe("halted");
  });

  test("allows a handler for all other interrupts, and a return from main", () => {
    const { crashes, warnings, marks } = run(
      "ISR(BADISR_vect) { mark(1); TIMSK0 = 0; } int main(void) { TIMSK0 = TCCR0B = 1; sei(); _delay_us(50); return 0; }",
    );
    expect([crashes, warnings, values(marks)]).toEqual([[], [], [1]]);
  });
});
