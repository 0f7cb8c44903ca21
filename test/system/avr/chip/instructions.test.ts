/** The instruction set against simavr: every result, flag and cycle. */
import { execFileSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { KIND, kindsOf } from "../../../../shared/avr/chip/instructions.ts";
import { CHIPS } from "../../../../shared/avr/chip/models.ts";
import { Random } from "../../../../shared/kernel/random.ts";
import { runChip } from "./support/chip.ts";
import { assembly, CHIP_NAMES, c, symbolsOf, values } from "./support/log.ts";
import { runSimavr } from "./support/simavr.ts";

function expectSame(firmware) {
  const [ours, theirs] = [runChip(firmware), runSimavr(firmware)];
  expect(ours.doneAt).toBeDefined();
  expect(ours.said).toEqual(theirs.said);
  const at = ours.marks.findIndex(({ cycle, value }, index) => {
    const other = theirs.marks[index];
    return cycle !== other?.cycle || value !== other.value;
  });
  expect([at, ours.marks[at]]).toEqual([-1, theirs.marks[at]]);
  expect(ours.doneAt).toBe(theirs.doneAt);
  expect([ours.crashes, ours.warnings]).toEqual([[], []]);
  return ours;
}

const words = (list) => list.split(" ");

/** r2 carries SREG out after each step, and memory is used only from 0x400 on. */
function randomProgram(random, isLarge) {
  const pick = (list) => list[random.int(0, list.length - 1)];
  const register = (from = 0, to = 31) => `r${random.int(from, to)}`;
  const byte = () => (random.chance(0.4) ? pick([0, 1, 0x0f, 0x10, 0x7f, 0x80, 0xff]) : random.int(0, 255));
  const bit = () => random.int(0, 7);
  const address = () => 0x440 + random.int(0, 0x17f);
  const point = (low, at) => `ldi r${low}, lo8(${at}) $ ldi r${low + 1}, hi8(${at})`;
  const indirect = () => {
    const [name, low] = pick([
      ["X", 26],
      ["Y", 28],
      ["Z", 30],
    ]);
    const displaced = name !== "X" && random.chance(0.4);
    const [d, form] = displaced ? ["d", `${name}+${random.int(0, 63)}`] : ["", pick([name, `${name}+`, `-${name}`])];
    const other = register(0, 25);
    return `${point(low, address())} $ ${pick([`ld${d} ${other}, ${form}`, `st${d} ${form}, ${other}`])}`;
  };
  const simple = [
    () => `${pick(words("add adc sub sbc and or eor cp cpc mov mul"))} ${register()}, ${register()}`,
    () => `${pick(words("subi sbci andi ori cpi ldi ldi ldi"))} ${register(16)}, ${byte()}`,
    () => `${pick(words("com neg inc dec asr lsr ror swap"))} ${register()}`,
    () => `${pick(words("muls mulsu fmul fmuls fmulsu"))} ${register(16, 23)}, ${register(16, 23)}`,
    () => `${pick(words("adiw sbiw"))} r${pick([24, 26, 28, 30])}, ${random.int(0, 63)}`,
    () => `${pick(words("bst bld"))} ${register()}, ${bit()}`,
    () => `${pick(words("bset bclr"))} ${random.int(0, 6)}`,
    () => `movw r${2 * random.int(0, 15)}, r${2 * random.int(0, 15)}`,
    () => pick([`lds ${register()}, ${address()}`, `sts ${address()}, ${register()}`]),
    () => pick([`${pick(["sbi", "cbi"])} DDRB, ${bit()}`, `in ${register()}, DDRB`, "nop", "wdr"]),
  ];
  const one = () => pick(simple)();
  const skips = () => [
    `cpse ${register()}, ${register()}`,
    `${pick(["sbrc", "sbrs"])} ${register()}, ${bit()}`,
    `${pick(["sbic", "sbis"])} DDRB, ${bit()}`,
  ];
  const loads = () =>
    ["lpm", `lpm ${register(0, 25)}, Z`, `lpm ${register(0, 25)}, Z+`].map(
      (load) => `${pick(isLarge ? ["", "e"] : [""])}${load}`,
    );
  const steps = [
    ...simple,
    ...simple.slice(0, 3),
    indirect,
    () => `${pick(skips())} $ ${one()}`,
    () => `${pick(["brbs", "brbc"])} ${bit()}, 1f $ ${one()} $ 1:`,
    () => `push ${register()} $ ${one()} $ pop ${register()}`,
    () => `${point(30, random.int(0, 2000))} $ ${pick(loads())}`,
    () => `${pick(["rcall", "call"])} 1f $ ${pick(["rjmp", "jmp"])} 2f $ 1: ${one()} $ ret $ 2:`,
    () => `${point(30, "pm(1f)")} $ ${pick(isLarge ? ["icall", "eicall"] : ["icall"])} $ rjmp 2f $ 1: ret $ 2:`,
    () => `${point(30, "pm(1f)")} $ ${pick(isLarge ? ["ijmp", "eijmp"] : ["ijmp"])} $ ${one()} $ 1:`,
  ];
  const registers = Array.from({ length: 32 }, (_, number) => `r${number}`);
  const dump = registers.map((name) => `MARK ${name}`).join("\n");
  return [
    ...registers.map((name) => `ldi r31, ${byte()} $ mov ${name}, r31`),
    ...Array.from({ length: 1800 }, (_, at) => `${pick(steps)()}\nin r2, SREG $ MARK r2\n${at % 16 ? "" : dump}`),
    `${point(26, 0x400)} $ 1: ld r0, X+ $ MARK r0 $ cpi r27, 7 $ brne 1b`,
    "DONE",
  ].join("\n");
}

describe.each(CHIP_NAMES)("%s", (chip) => {
  test.each([1, 2, 3, 4, 5, 6])("runs the random program of seed %i as simavr does", (seed) => {
    const program = randomProgram(new Random(seed, chip), chip === "atmega2560");
    expect(expectSame(assembly(program, chip)).marks.length).toBeGreaterThan(5000);
  });

  test("does floating point, long division, sorting and printf as simavr does", () => {
    const source = `
      #include <math.h>
      #include <stdio.h>
      #include <stdlib.h>
      static int put(char letter, FILE *file) { mark(letter); return 0; }
      static int order(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }
      volatile float step = 0.37; volatile uint64_t big = 0x123456789abcdefULL;
      int main(void) {
        fdevopen(put, 0);
        printf("%.4f %ld\\n", sqrt(step + 1.63), (long)(big / 1000000007));
        for (float x = -3; x < 9; x += step) printf("%e %g %f\\n", sin(x) * exp(x), pow(fabs(x), 2.5), atan2(x, log(x + 4)));
        int *list = malloc(100 * sizeof(int));
        for (int i = 0; i < 100; i++) list[i] = rand() >> 1;
        qsort(list, 100, sizeof(int), order);
        for (int i = 0; i < 100; i++) say(big % (list[i] + 1));
        done();
      }`;
    const { marks } = expectSame(c(source, chip, ["-Wl,-u,vfprintf", "-lprintf_flt", "-lm"]));
    expect(String.fromCharCode(...values(marks))).toMatch(/^1\.4142 81985528\n-7\.02/);
  });
});

test.each([
  ...words("add adc sub sbc cp cpc muls mulsu fmul fmuls fmulsu").map((name) => `${name} r18, r17`),
  "neg r18",
  "sbci r18, 255",
  "sbiw r24, 63",
  "adiw r24, 63",
])("`%s` gives simavr's results and flags for all operands", (instruction) => {
  // With no flag set and with all but I, and a running sum of sums for each value of r16.
  const attempt = (flags) => `
    mov r18, r16 $ movw r24, r16 $ ldi r19, ${flags} $ out SREG, r19
    ${instruction}
    in r19, SREG $ add r20, r19 $ adc r20, r18 $ adc r20, r0 $ adc r20, r25 $ adc r21, r20`;
  const program = `1: ${attempt(0)} ${attempt(0x7f)}
    inc r17 $ brne 1b $ MARK r20 $ MARK r21 $ inc r16 $ brne 1b $ DONE`;
  expect(expectSame(assembly(program)).marks).toHaveLength(512);
});

test("an ATmega2560 reads, calls and returns beyond 128 KiB as simavr does", () => {
  const program = (padding) => `
    ldi r16, 1 $ out RAMPZ, r16 $ ldi r30, 0xff $ ldi r31, 0xff
    elpm r17, Z+ $ elpm r17, Z+ $ MARK r17 $ in r17, RAMPZ $ MARK r17
    call edge
    out EIND, r16 $ ldi r30, pm_lo8(far) $ ldi r31, pm_hi8(far) $ eicall
    DONE
    near: in r28, SPL $ in r29, SPH $ ldd r17, Y+1 $ MARK r17 $ ret
    .fill ${padding}, 2, 0
    edge: call near
    ldi r17, 0x5a $ MARK r17 $ ret
    far: call near $ ret`;
  // The first call returns to the word 0x10000, whose low bytes are both 0.
  const padding = (0x1fffc - symbolsOf(assembly(program(0), "atmega2560")).edge) / 2;
  expect(values(expectSame(assembly(program(padding), "atmega2560")).marks)).toEqual([0x1a, 2, 1, 0x5a, 1]);
});

test("knows the same opcodes as binutils, less those of larger chips", () => {
  const all = Uint16Array.from({ length: 0x20000 }, (_, at) => (at % 2 ? 0 : at / 2));
  const { elf } = assembly(
    '.set n, 0\n.section .all, ""\n.rept 0x10000\n.word n, 0\n.set n, n + 1\n.endr',
    "atmega2560",
  );
  const listing = execFileSync("avr-objdump", ["-Dz", "-j", ".all", elf], { encoding: "utf8", maxBuffer: 2 ** 26 });
  const lines = [...listing.matchAll(/^ *(\w*[048c]):\t[^\t]*\t(.*)/gm)];
  expect(lines).toHaveLength(0x10000);
  for (const [name, lacks] of [
    ["atmega2560", /^(\.word|xch|la[cst]|des|spm\s+Z)/],
    ["atmega328p", /^(\.word|xch|la[cst]|des|spm\s+Z|elpm|eijmp|eicall)/],
  ]) {
    const kinds = kindsOf(all, CHIPS[name]);
    const isRefused = (address) => [KIND.undefined, KIND.blank].includes(kinds[Number.parseInt(address, 16) / 2]);
    expect(lines.filter(([, address, text]) => isRefused(address) !== lacks.test(text)).map(([line]) => line)).toEqual(
      [],
    );
  }
});
