/** One Modbus slave's firmware on Multidrop, on bare avr8js and on simavr. Needs gcc-avr, arduino-core-avr and libsimavr-dev. */
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";

const ARDUINO = "/usr/share/arduino/hardware/arduino/avr";
const CORE = "hooks.c wiring.c wiring_digital.c abi.cpp main.cpp HardwareSerial.cpp HardwareSerial0.cpp Print.cpp";
const REPLY_BYTES = 7;

/** In virtual seconds. A quick run is longer, so that V8's warm-up is a like share of each. */
const [SHORT, LONG] = [10, 120];

export const SKETCHES = [
  { what: "computes", flags: ["-DWORKS"], seconds: SHORT, ofBare: 0.8 },
  { what: "only polls `Serial`", flags: [], seconds: LONG },
  { what: "sleeps", flags: ["-DSLEEPS"], seconds: LONG, ofRealTime: 25 },
];

const run = (command, ...args) => execFileSync(command, args, { encoding: "utf8", stdio: "pipe" });

function buildFirmware(folder, flags) {
  const [elf, hex, binary] = ["elf", "hex", "bin"].map((ending) => join(folder, `slave.${ending}`));
  run(
    "avr-gcc",
    ...["-mmcu=atmega328p", "-DF_CPU=16000000UL", "-DDECIMAL_DIG=17", "-Os", "-std=gnu++11", "-fno-exceptions"],
    ...["-ffunction-sections", "-fdata-sections", "-Wl,--gc-sections", ...flags],
    ...[`-I${ARDUINO}/cores/arduino`, `-I${ARDUINO}/variants/standard`],
    ...CORE.split(" ").map((file) => `${ARDUINO}/cores/arduino/${file}`),
    ...["bench/baselines/slave.cpp", "-o", elf],
  );
  run("avr-objcopy", "-O", "ihex", elf, hex);
  run("avr-objcopy", "-I", "ihex", "-O", "binary", hex, binary);
  return { code: readFileSync(hex, "utf8"), binary };
}

const scenarioOf = (code, bitRate, seconds) => ({
  network: "rs485",
  duration: `${seconds}s`,
  media: { bus: { bitRate, format: "8E1" } },
  nodes: { master: { type: "modbus-master" }, board: { type: "avr", code, driverEnable: "PD2" } },
  script: [{ at: "100ms", every: "1s", node: "master", do: "read", args: { slave: 17 }, expect: { value: [100] } }],
});

/** For Multidrop, avr8js and simavr: a function that runs it once, and gives times real time by its CPU time. */
export function contendersFor({ flags, seconds }, bitRate, folder) {
  const { code, binary } = buildFirmware(folder, [...flags, `-DBIT_RATE=${bitRate}`]);
  const simavr = join(folder, "simavr-slave");
  const warnings = ["-Wall", "-Wextra", "-Werror", "-isystem", "/usr/include/simavr"];
  run("cc", "-O2", ...warnings, "bench/baselines/simavr-slave.c", "-lsimavr", "-o", simavr);
  const scenario = JSON.stringify(scenarioOf(code, bitRate, seconds));
  const ours = () => seconds / JSON.parse(run(process.execPath, "bench/in-process.mjs", scenario)).seconds;
  const baseline = (...command) => {
    const result = JSON.parse(run(...command, binary, `${bitRate}`, `${SHORT}`));
    if (result.bytes !== REPLY_BYTES * SHORT) throw new Error(`${command.at(-1)} did not answer every poll`);
    return SHORT / result.seconds;
  };
  return [ours, () => baseline(process.execPath, "bench/baselines/avr8js-slave.mjs"), () => baseline(simavr)];
}
