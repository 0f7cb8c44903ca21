/** What is taken for firmware, and what its start-up code tells. */
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { firmwareOf } from "../../../../shared/avr/chip/firmware.ts";
import { CHIPS } from "../../../../shared/avr/chip/models.ts";
import { buildC } from "../../../support/avr.ts";
import { runChip } from "./support/chip.ts";
import { CHIP_NAMES, c, sketch, symbolsOf } from "./support/log.ts";

const BOOTLOADERS = "/usr/share/arduino/hardware/arduino/avr/bootloaders";
const SMALL = "volatile char a = 1, b; int main(void) { return a + b; }";

const reading = (code, chip) => () => firmwareOf(code, CHIPS[chip]);
const joined = (first, second) => first.replace(/:00000001FF\s*$/, "") + second;

describe.each(CHIP_NAMES)("%s", (chip) => {
  const { ram, flashBytes, title } = CHIPS[chip];
  const variablesEnd = ({ code }) => firmwareOf(code, CHIPS[chip]).variablesEnd;

  test.each("atmega8 atmega168 atmega324p atmega32u4 atmega644p atmega1280 atmega1284p attiny85 attiny2313".split(" "))(
    "refuses a HEX for an %s",
    (other) => {
      for (const flags of [[], ["-mrelax"]])
        expect(reading(buildC(SMALL, { chip: other, flags }).code, chip)).toThrow(
          new RegExp(`not built for an ${title}: .*; build it for atmega328p or atmega2560$`),
        );
    },
  );

  test("names the chip to set for a HEX of the other one", () => {
    const other = CHIP_NAMES.find((name) => name !== chip);
    expect(reading(buildC(SMALL, { chip: other }).code, chip)).toThrow(`set chip to ${other}`);
  });

  test("refuses every bootloader alone, and an 8051's code", () => {
    const hexes = (folder) =>
      readdirSync(folder, { recursive: true }).flatMap((file) => (file.endsWith(".hex") ? join(folder, file) : []));
    const files = [...hexes(BOOTLOADERS), ...hexes("examples/bitbus-8051")];
    expect(files.length).toBeGreaterThan(10);
    // Debian's Optiboot has outgrown its place, and overlaps its own version number.
    const reasonFor = (file) =>
      /optiboot_atmega[13]/.test(file) ? "a second value" : "bootloader, or is for another processor";
    for (const file of files) expect(reading(readFileSync(file, "utf8"), chip)).toThrow(reasonFor(file));
    // LJMP 0030h, as an 8051 starts.
    expect(reading(":03000000020030CB\n:00000001FF\n", chip)).toThrow("does not begin with an AVR's reset vector");
    expect(reading(":00000001FF\n", chip)).toThrow("holds no code");
  });

  test("refuses a HEX that has the EEPROM's contents in it", () => {
    const { elf } = c("uint8_t EEMEM saved = 1; int main(void) { return eeprom_read_byte(&saved); }", chip);
    execFileSync("avr-objcopy", ["-O", "ihex", elf, `${elf}.hex`]);
    expect(reading(readFileSync(`${elf}.hex`, "utf8"), chip)).toThrow("avr-objcopy -j .text -j .data");
  });

  test("refuses more code or variables than fit", () => {
    const lifted = ["-Wl,--defsym=__TEXT_REGION_LENGTH__=1M", "-Wl,--noinhibit-exec"];
    const large = c(`asm(".section .fini0\\n.fill ${flashBytes}\\n.text"); ${SMALL}`, chip, lifted);
    expect(reading(large.code, chip)).toThrow(`an ${title} has ${flashBytes} of flash`);
    const greedy = c("volatile char all[RAMEND + 2 - RAMSTART]; int main(void) { return all[0]; }", chip, lifted);
    expect(reading(greedy.code, chip)).toThrow(`variables take ${ram.end + 2 - ram.start} bytes`);
  });

  test("runs a sketch with its bootloader appended", () => {
    const file = chip === "atmega328p" ? "atmega/ATmegaBOOT_168_atmega328.hex" : "stk500v2/stk500boot_v2_mega2560.hex";
    const { code } = sketch("void setup() { say(42); done(); } void loop() {}", chip);
    expect(runChip({ chip, code: joined(code, readFileSync(join(BOOTLOADERS, file), "utf8")) }).said).toEqual([42]);
  });

  test.each(["-Os", "-O2", "-mrelax", "-flto", "-mcall-prologues", "-Wl,--defsym=__stack=0x800800"])(
    "with %s, a sketch runs, and its variables end where the linker says",
    (flag) => {
      const source = `String text("12"); volatile char room[300];
        void setup() { Serial.begin(9600); say(text.toInt() + room[0]); done(); } void loop() {}`;
      const firmware = sketch(source, chip, [flag]);
      const { __heap_start, __bss_end } = symbolsOf(firmware);
      expect([__heap_start, __bss_end]).toEqual([variablesEnd(firmware), variablesEnd(firmware)]);
      expect(runChip(firmware)).toMatchObject({ said: [12], crashes: [], warnings: [] });
    },
  );

  const filling = (register) =>
    `asm volatile("ldi r17, 8 $ 1: st X+, ${register} $ cpi r26, 0 $ cpc r27, r17 $ brlo 1b")`;

  test.each([
    ["only data", "volatile char a[5] = {1}; int main(void) { return a[0]; }", 6],
    ["only zeros", "volatile char a[5]; int main(void) { return a[0]; }", 5],
    ["none", "int main(void) { return 0; }", 0],
    ["none, and a loop in main like start-up's", `int main(void) { ${filling("r1")}; }`, 0],
    [
      "some, and a loop that paints the stack",
      `volatile char a[5];
      __attribute__((naked, used, section(".init3"))) void paint(void) { ${filling("r24")}; }
      int main(void) { return a[0]; }`,
      5,
    ],
    // Nothing in a HEX tells of .noinit, so a stack that reaches only that goes unreported.
    [
      "some in .noinit",
      'volatile char a[5], b[9] __attribute__((section(".noinit"))); int main(void) { return a[0] + b[0]; }',
      5,
    ],
  ])("finds the end of the variables with %s", (_, source, bytes) => {
    for (const flags of [[], ["-mrelax"]]) expect(variablesEnd(c(source, chip, flags))).toBe(ram.start + bytes);
  });
});

test("takes a HEX for an ATmega328 without the P", () => {
  expect(reading(buildC(SMALL, { chip: "atmega328" }).code, "atmega328p")).not.toThrow();
});
