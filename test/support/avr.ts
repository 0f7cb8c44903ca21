/** Builds firmware with Debian's gcc-avr and arduino-core-avr. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";

const ARDUINO = "/usr/share/arduino/hardware/arduino/avr";
const VARIANTS = { atmega328p: "standard", atmega2560: "mega" };
const CPP = ["-std=gnu++11", "-fno-exceptions", "-fno-threadsafe-statics"];

const scratch = mkdtempSync(join(tmpdir(), "multidrop-avr-"));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

const run = (folder, tool, ...args) => execFileSync(tool, args, { cwd: folder, encoding: "utf8", stdio: "pipe" });

/** Gives the HEX's text, the ELF file's path, and a way to name the function that holds an address. */
function link(name, source, flags, libraries = []) {
  const folder = mkdtempSync(join(scratch, "build-"));
  writeFileSync(join(folder, name), source);
  run(folder, "avr-gcc", "-Wall", "-Werror", ...flags, name, ...libraries, "-o", "out.elf");
  run(folder, "avr-objcopy", "-O", "ihex", "-j", ".text", "-j", ".data", "out.elf", "out.hex");
  return {
    code: readFileSync(join(folder, "out.hex"), "utf8"),
    elf: join(folder, "out.elf"),
    functionAt: (address) => run(folder, "avr-addr2line", "-fCe", "out.elf", address.toString(16)).split("\n")[0],
  };
}

const flagsFor = (chip, clockHz) => [`-mmcu=${chip}`, `-DF_CPU=${clockHz}UL`, "-Os", "-g"];

/** Plain C on avr-libc. With `name: "main.S"`, assembly. */
export function buildC(source, { chip = "atmega328p", clockHz = 16e6, flags = [], name = "main.c" } = {}) {
  return link(name, source, [...flagsFor(chip, clockHz), ...flags]);
}

const cores = new Map();

function coreFor(flags) {
  if (cores.has(flags.join())) return cores.get(flags.join());
  const folder = mkdtempSync(join(scratch, "core-"));
  const core = join(ARDUINO, "cores/arduino");
  const sources = (ending) => readdirSync(core).flatMap((file) => (file.endsWith(ending) ? join(core, file) : []));
  run(folder, "avr-gcc", ...flags, "-c", ...sources(".c"));
  run(folder, "avr-gcc", ...flags, "-c", ...sources(".S"), "-o", "assembly.o");
  run(folder, "avr-g++", ...flags, ...CPP, "-c", ...sources(".cpp"));
  run(folder, "avr-ar", "rcs", "core.a", ...readdirSync(folder));
  cores.set(flags.join(), join(folder, "core.a"));
  return join(folder, "core.a");
}

/** A sketch on the real Arduino core, with its EEPROM library. */
export function buildSketch(source, { chip = "atmega328p", clockHz = 16e6, flags = [] } = {}) {
  const folders = ["cores/arduino", `variants/${VARIANTS[chip]}`, "libraries/EEPROM/src"];
  const common = [
    ...flagsFor(chip, clockHz),
    // Debian's core needs this, which its old compiler defines only for C.
    "-DDECIMAL_DIG=17",
    "-ffunction-sections",
    "-fdata-sections",
    ...folders.flatMap((folder) => ["-I", join(ARDUINO, folder)]),
  ];
  const own = [...CPP, "-include", "Arduino.h", "-Wl,--gc-sections", ...flags];
  return link("sketch.cpp", source, [...common, ...own], [coreFor(common)]);
}
