/** Skipping the turns of a loop that only waits must change nothing. */
import { describe, expect, test } from "vitest";
import { Random } from "../../../../shared/kernel/random.ts";
import { Chip, MS } from "./support/chip.ts";
import { CHIP_NAMES, c, sketch } from "./support/log.ts";

const FIRMWARE = {
  "echoes its serial port": [
    sketch,
    "void setup() { Serial.begin(115200); } void loop() { if (Serial.available()) { Serial.write(Serial.read()); say(micros()); } }",
  ],
  "blinks by millis, with a tone and PWM": [
    sketch,
    `void setup() { pinMode(13, OUTPUT); tone(8, 700); analogWrite(5, 9); }
    void loop() { static unsigned long last; if (millis() - last >= 7) { last += 7; digitalWrite(13, !digitalRead(13)); mark(0); } }`,
  ],
  "sleeps between conversions": [
    sketch,
    "void setup() {} void loop() { mark(analogRead(A1)); sleep_mode(); delayMicroseconds(300); }",
  ],
  "polls a pin, and feeds its watchdog only while that is low": [
    c,
    "int main(void) { mark(0); wdt_enable(WDTO_15MS); for (;;) { if (!(PINB & 1)) wdt_reset(); else for (;;); } }",
  ],
  "polls a timer's flag and count": [
    c,
    "int main(void) { TCCR1B = 1; for (;;) { while (!(TIFR1 & 1)); TIFR1 = 1; mark(1); while (TCNT1 < 9000); mark(2); } }",
  ],
  "enables interrupts for one instruction at a time": [
    c,
    `ISR(TIMER0_OVF_vect) { mark(TCNT0); }
    int main(void) { TIMSK0 = 1; TCCR0B = 2; for (;;) asm volatile("sei $ nop $ lpm $ cli $ lpm $ lpm" ::: "r0"); }`,
  ],
  "is held by a low level, and counts with a register that wraps": [
    c,
    `ISR(INT0_vect) { static uint8_t n; if (!++n) EIMSK = 0; }
    ISR(PCINT0_vect) { EIMSK = 1; mark(0); }
    int main(void) { PCICR = PCMSK0 = 1; sei(); for (;;) asm volatile("subi r20, 64" ::: "r20"); }`,
  ],
};

/** Runs in uneven slices, with the same characters and edges from outside, and notes all of the state after each. */
function history(firmware, skipsWaiting) {
  const chip = new Chip(firmware, { skipsWaiting });
  const random = new Random(1, "slices");
  const states = [];
  while (chip.cycles < 100 * MS) {
    const { core, usarts } = chip.wait(random.int(1, 3 * MS)).mcu;
    states.push([chip.cycles, core.cpu.pc, core.address, core.state, Buffer.from(core.data).toString("base64")]);
    if (random.chance(0.3)) usarts[0].receive({ value: random.int(0, 255) });
    if (random.chance(0.2)) chip.drive("PB0", 5 * random.int(0, 1));
  }
  return { states, events: chip.events, crashes: chip.crashes, marks: chip.marks.length + chip.said.length };
}

describe.each(CHIP_NAMES)("%s", (chip) => {
  test.each(Object.keys(FIRMWARE))("firmware that %s does the same either way", (name) => {
    const [build, source] = FIRMWARE[name];
    const firmware = build(source, chip);
    const skipped = history(firmware, true);
    expect(skipped).toEqual(history(firmware, false));
    expect(skipped.marks).toBeGreaterThan(1);
  });
});

test("the turns are really skipped", () => {
  const firmware = c("int main(void) { for (;;) wdt_reset(); }");
  const [skipping, running] = [true, false].map((skipsWaiting) => {
    const chip = new Chip(firmware, { skipsWaiting });
    let turns = 0;
    chip.mcu.core.cpu.onWatchdogReset = () => turns++;
    chip.runTo(3e5);
    return turns;
  });
  expect(running).toBeGreaterThan(99_000);
  expect(skipping).toBeLessThan(100);
});
