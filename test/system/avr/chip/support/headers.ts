/** The names of avr-libc's headers, so that tests take no address from the code that they test. */
import { execFileSync } from "node:child_process";

const known = new Map();

/** Registers by their address in the data space, bits by their number, and other plain numbers. */
export function namesOf(chip) {
  if (known.has(chip)) return known.get(chip);
  const args = [`-mmcu=${chip}`, "-dM", "-E", "-include", "avr/io.h", "-"];
  const macros = execFileSync("avr-gcc", args, { input: "", encoding: "utf8" });
  const names = {};
  for (const [, name, space, number] of macros.matchAll(/^#define (\w+) (?:_SFR_(IO|MEM)\d+ ?)?\(?(0x\w+|\d+)\)?$/gim))
    names[name] = Number(number) + (space === "IO" ? 0x20 : 0);
  known.set(chip, names);
  return names;
}
