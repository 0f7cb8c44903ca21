import { describe, expect, test } from "vitest";
import { MS, runChip } from "./support/chip.ts";
import { CHIP_NAMES, c, sketch, symbolsOf } from "./support/log.ts";

const lacks = (part) => `uses ${part}, which is not emulated`;

function warningsOf(statement, chip) {
  const source = `NOINLINE void culprit(void) { ${statement}; _delay_us(100); asm("nop"); } int main(void) { culprit(); done(); }`;
  const firmware = c(source, chip);
  const { warnings, crashes } = runChip(firmware, { cycles: MS });
  expect(crashes).toEqual([]);
  // A warning comes from `culprit` or from what has been inlined there.
  const { culprit, main } = symbolsOf(firmware);
  for (const { address } of warnings) expect(address >= culprit && address < main).toBe(true);
  return warnings.map(({ what }) => what);
}

test.each([
  ["SPCR = _BV(SPE)", lacks("SPI")],
  ["TWCR = _BV(TWEN)", lacks("TWI (I²C)")],
  ["ACSR = _BV(ACIE)", lacks("the analogue comparator")],
  ["ACSR = _BV(ACIC)", lacks("the analogue comparator")],
  ["while (!(ACSR & _BV(ACO)))", lacks("the analogue comparator")],
  ["SPMCSR = _BV(SPMEN)", lacks("SPM, to write its flash or read its fuses")],
  ["CLKPR = _BV(CLKPCE); CLKPR = 1", lacks("the clock prescaler")],
  ["GTCCR = _BV(PSRSYNC)", lacks("GTCCR, to reset the timers' prescalers")],
  ["ASSR = _BV(AS2)", lacks("timer 2's own crystal")],
  ["XMCRA = _BV(SRE)", lacks("external memory")],
  ["MCUCR = _BV(IVCE); MCUCR = _BV(IVSEL)", lacks("a bootloader's interrupt vectors")],
  ["SMCR = 9; sleep_cpu()", lacks("a reserved sleep mode")],
  ["ADCSRB = 4; ADCSRA = _BV(ADEN) | _BV(ADATE)", "has a timer or a pin trigger its ADC, which is not emulated"],
  [
    "ADMUX = 0x49; ADCSRA = 0xc0",
    "uses a differential or reserved setting of ADMUX, which is not emulated and reads 0",
  ],
  ["PRR0 = _BV(PRADC); ADCSRA = 0xc0", "starts a conversion while PRADC is set, and it never ends"],
  ["TCCR0B = _BV(WGM02) | 1", "leaves timer 0 in the reserved mode 4, in which it stands still here"],
  ["mark(_SFR_MEM8(RAMEND + 1))", "uses memory beyond the SRAM of an ATmega2560, where it reads 0"],
  ["_SFR_MEM8(RAMEND + 1) = 1", "uses memory beyond the SRAM of an ATmega2560, where it reads 0"],
  [
    "void (*volatile null)(void) = 0; null()",
    "jumps to address 0, as a call through a null pointer does, and starts again",
  ],
  ["UCSR2B = _BV(TXEN2); UDR2 = 1", "sends on USART2, to which nothing is wired"],
])("`%s` is warned of", (statement, warning) => {
  expect(warningsOf(statement, "atmega2560")).toEqual([warning]);
});

test("an ATmega328P's reserved reference is warned of", () => {
  expect(warningsOf("ADMUX = _BV(REFS1); ADCSRA = 0xc0", "atmega328p")).toEqual([expect.stringContaining("ADMUX")]);
});

describe.each(CHIP_NAMES)("%s", (chip) => {
  test("saving power, and passing through a reserved mode, give no warning", () => {
    const source = `#include <avr/power.h>
      EMPTY_INTERRUPT(TIMER0_OVF_vect)
      int main(void) {
        ACSR |= _BV(ACD); ACSR |= _BV(ACD); SPCR = TWCR = 0; clock_prescale_set(clock_div_1);
        ADCSRA = _BV(ADEN); power_adc_disable();
        TCCR0B = _BV(WGM02) | 2; TCCR0A = 3; OCR0A = 255; TIMSK0 = 1;
        sei(); sleep_mode(); done();
      }`;
    const { warnings, doneAt } = runChip(c(source, chip));
    expect([warnings, doneAt > 0]).toEqual([[], true]);
  });

  test("an ordinary sketch gives no warning", () => {
    const source = `#include <EEPROM.h>
      void setup() { Serial.begin(9600); pinMode(7, INPUT_PULLUP); attachInterrupt(0, [] {}, FALLING); wdt_enable(WDTO_1S); }
      void loop() {
        for (uint8_t pin = 3; pin < 14; pin++) analogWrite(pin, random(256));
        Serial.println(String(analogRead(A0) / 3.0) + " at " + millis());
        tone(8, 440, 5); shiftOut(4, 5, MSBFIRST, digitalRead(7)); EEPROM.update(0, millis());
        delay(10); sleep_mode(); wdt_reset(); mark(0);
      }`;
    const { warnings, crashes, marks } = runChip(sketch(source, chip), { cycles: 60 * MS });
    expect([warnings, crashes, marks.length > 2]).toEqual([[], [], true]);
  });
});
