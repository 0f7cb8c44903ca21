/** The Arduino core's functions, on our chip and on simavr. simavr charges nothing for entering a handler, so times differ a little. */
import { describe, expect, test } from "vitest";
import { CHIPS } from "../../../../shared/avr/chip/models.ts";
import { MS, runChip } from "./support/chip.ts";
import { CHIP_NAMES, c, gaps, sketch, values } from "./support/log.ts";
import { runSimavr } from "./support/simavr.ts";

function onBoth(firmware, options) {
  const ours = runChip(firmware, options);
  expect([ours.crashes, ours.warnings]).toEqual([[], []]);
  return [ours, runSimavr(firmware, options)];
}

const near = (value, margin) => expect.toSatisfy((got) => Math.abs(got - value) <= margin, `${value} ± ${margin}`);

describe.each(CHIP_NAMES)("%s", (chip) => {
  const pins = CHIPS[chip].digitalPins;
  const run = (body, options, before = "") =>
    onBoth(sketch(`${before}\nvoid setup() { ${body}; done(); }\nvoid loop() {}`, chip), options);

  test("keeps time with millis, micros and delay", () => {
    const body = "mark(0); delay(250); mark(1); say(millis()); say(micros()); mark(2); delayMicroseconds(500); mark(3)";
    for (const log of run(body)) {
      expect(log.said).toEqual([249, near(250_020, 16)]);
      expect(gaps(log.marks)).toEqual([near(250 * MS, 200), expect.any(Number), near(MS / 2, 110)]);
    }
  });

  test("plays a tone for its time", () => {
    for (const log of run("tone(8, 1000, 20); delay(30)")) {
      const edges = log.edges(pins[8]);
      expect(edges).toHaveLength(40);
      expect((edges[38].cycle - edges[2].cycle) / 36).toEqual(near(MS / 2, 3));
    }
  });

  test("gives analogWrite's wave", () => {
    // Only timer 0 is in fast PWM, and simavr has no phase-correct mode.
    const [fast, slow] = chip === "atmega328p" ? [6, 9] : [13, 11];
    const [ours, theirs] = run(`analogWrite(${fast}, 63); analogWrite(${slow}, 200); delay(20)`);
    const wave = (log, pin) => {
      const edges = log.edges(pins[pin]);
      return gaps(edges.slice(edges.findLastIndex(({ value }) => value) - 2)).slice(0, 2);
    };
    for (const log of [ours, theirs]) expect(wave(log, fast)).toEqual([near(64 * 64, 4), near(192 * 64, 4)]);
    expect(wave(ours, slow)).toEqual([near(400 * 64, 4), near(110 * 64, 4)]);
  });

  test("reads voltages with analogRead", () => {
    const last = chip === "atmega328p" ? 5 : 15;
    const body = `say(analogRead(A0)); say(analogRead(A3)); mark(0); say(analogRead(A${last})); mark(1)`;
    const [ours, theirs] = run(body, { analog: { 0: 1, 3: 5, [last]: 0.5 } });
    expect(ours.said).toEqual([204, 1023, 102]);
    // simavr reads nothing from the channels beyond 7.
    expect(theirs.said).toEqual([204, 1023, last < 8 ? 102 : 0]);
    // Thirteen cycles of its clock, after a wait for the first.
    expect(gaps(ours.marks)).toEqual([near(14 * 128, 8)]);
  });

  test("calls a function of attachInterrupt at the chosen edges", () => {
    const stimuli = [1, 2, 3, 4, 5].flatMap((at) =>
      [2, 3].map((pin) => [at * MS + 500 * pin, pins[pin], at % 2 ? 5 : 0]),
    );
    const body = `
      attachInterrupt(digitalPinToInterrupt(2), [] { mark(2); }, RISING);
      attachInterrupt(digitalPinToInterrupt(3), [] { mark(3); }, CHANGE);
      delay(7)`;
    for (const log of run(body, { stimuli })) expect(values(log.marks)).toEqual([2, 3, 3, 2, 3, 3, 2, 3]);
  });

  test("measures a pulse with pulseIn", () => {
    const stimuli = [
      [MS, pins[7], 5],
      [2.5 * MS, pins[7], 0],
    ];
    const [ours, theirs] = run("noInterrupts(); say(pulseIn(7, HIGH)); say(pulseIn(7, HIGH, 1000))", { stimuli });
    expect(ours.said).toEqual([near(1500, 1), 0]);
    expect([ours.said, ours.doneAt]).toEqual([theirs.said, theirs.doneAt]);
  });

  test("keeps values in EEPROM", () => {
    const body = "long back; EEPROM.put(E2END - 3, 0x12345678L); say(EEPROM.get(E2END - 3, back)); say(EEPROM.read(0))";
    for (const log of run(body, {}, "#include <EEPROM.h>")) expect(log.said).toEqual([0x12345678, 0xff]);
  });

  test("is reset by its watchdog once it stops feeding it", () => {
    const source = `int main(void) {
      mark(MCUSR & _BV(WDRF));
      if (MCUSR & _BV(WDRF)) done();
      wdt_enable(WDTO_30MS);
      for (uint8_t i = 0; i < 5; i++) { _delay_ms(20); wdt_reset(); }
      for (;;);
    }`;
    for (const log of onBoth(c(source, chip), { cycles: 200 * MS })) {
      expect(values(log.marks)).toEqual([0, 8]);
      expect(gaps(log.marks)).toEqual([near(132 * MS, 100)]);
    }
  });

  test("sends simavr's bytes, and shows the early fall of a pin that simavr hides", () => {
    const body = `
      pinMode(2, OUTPUT); Serial.begin(9600); digitalWrite(2, HIGH);
      Serial.print(F("pi is ")); Serial.println(PI, 4);
      while (Serial.availableForWrite() < SERIAL_TX_BUFFER_SIZE - 1);
      while (!(UCSR0A & _BV(UDRE0)));
      digitalWrite(2, LOW); delay(5)`;
    const logs = run(body);
    for (const log of logs) expect(String.fromCharCode(...values(log.of("sent")))).toBe("pi is 3.1416\r\n");
    const character = 10 * 8 * 208;
    const [ours, theirs] = logs.map((log) => (log.edges(pins[2])[1].cycle - log.of("sent").at(-1).cycle) / character);
    // How much of the last character had left when the pin fell.
    expect(ours).toEqual(near(0, 0.02));
    expect(theirs).toBeGreaterThanOrEqual(1);
  });
});
