/** A board's commands, terminal, EEPROM and reports, with sketches on the real Arduino core. */
import { describe, expect, test } from "vitest";
import { Simulation } from "../../../../services/library/simulation.ts";
import { NETWORKS } from "../../../../services/networks/index.ts";
import { resolveScenario } from "../../../../shared/scenario/resolve.ts";
import { buildSketch } from "../../../support/avr.ts";
import { board, onBus, send } from "./bench.ts";

const mega = (source, settings = {}) => ({
  type: "avr",
  chip: "atmega2560",
  usart: 1,
  code: buildSketch(source, { chip: "atmega2560" }).code,
  ...settings,
});

const give = (at, command, args, expected) => ({ at, node: "board", do: command, args, expect: expected });
const messages = (run) => run.violations.map(({ check, message }) => `${check}: ${message}`);

test.each([1, 2, 3])("a Mega's bus may be on USART%d, while Serial is judged by prints and never", (usart) => {
  const source = `
    void setup() { Serial.begin(115200); Serial${usart}.begin(10000); }
    void loop() {
      if (!Serial${usart}.available()) return;
      int byte = Serial${usart}.read();
      Serial${usart}.write(byte + 1);
      Serial.print("größe "); Serial.println(byte);
    }`;
  const settings = { usart, prints: "^größe 3$", never: " 2$" };
  const run = onBus({ board: mega(source, settings) }, { script: [send("10ms", "01"), send("20ms", "02")] });
  expect([run.lines(), run.heard.map(({ bytes }) => bytes)]).toEqual([
    ["größe 1", "größe 2"],
    ["02", "03"],
  ]);
  expect(messages(run)).toEqual([
    'program-output: the firmware of board printed "größe 2"',
    "program-output: the firmware of board never printed a line that matches /^größe 3$/",
  ]);
});

describe("the terminal", () => {
  test("gives a line when its last character has left, and at the end only what has left by then", () => {
    const source = 'void setup() { Serial.begin(1000); Serial.print("ab\\ncdefghijklmnopq"); } void loop() {}';
    const notes = onBus({ board: mega(source) }, { duration: "65ms" }).notes("terminal");
    expect(notes.map(({ t, text }) => [Math.floor(t / 1e7), text])).toEqual([
      [3, "ab\n"],
      [6, "cde\n"],
    ]);
  });

  test("gives text that has no line end after a second's pause, so that `never` sees a last word", () => {
    const source =
      'void setup() { Serial.begin(9600); Serial.print("a"); delay(900); Serial.print("bort"); } void loop() {}';
    const run = onBus({ board: mega(source, { never: "abort" }) }, { duration: "2s" });
    expect(messages(run)).toEqual(['program-output: the firmware of board printed "abort"']);
  });

  test("takes typed lines, once the firmware listens", () => {
    const source = `void setup() { delay(5); Serial.begin(9600); }
      void loop() { if (Serial.available()) Serial.write(toupper(Serial.read())); }`;
    const script = [
      give("1ms", "type", { line: "early" }, { error: "has not enabled" }),
      give("10ms", "type", { line: "one" }, { ok: true }),
      give("11ms", "type", { line: "two" }, { ok: true }),
    ];
    const run = onBus({ board: mega(source) }, { script });
    expect([run.lines(), messages(run)]).toEqual([["ONE", "TWO"], []]);
  });
});

describe("pins", () => {
  test("a script drives and reads them, by either name", () => {
    const source = `void setup() { pinMode(7, INPUT_PULLUP); pinMode(13, OUTPUT); }
      void loop() { digitalWrite(13, digitalRead(7)); analogWrite(5, analogRead(A9) / 4); }`;
    const script = [
      give("5ms", "get", { pin: "PH4" }, { value: { level: "high", mode: "pull-up" } }),
      give("5ms", "get", { pin: 5 }, { value: { duty: 0.2 } }),
      give("10ms", "set", { pin: "d7", to: "low" }),
      give("10ms", "set", { pin: "PK1", to: "2500mV" }),
      give("15ms", "get", { pin: 13 }, { value: { level: "low", mode: "output", volts: 0 } }),
      give("15ms", "get", { pin: 5 }, { value: { duty: 0.502 } }),
      give("20ms", "set", { pin: 7, to: "open" }),
      give("25ms", "get", { pin: "PB7" }, { value: { level: "high" } }),
      { at: "30ms", fault: "power-off", node: "board", for: "1ms" },
      give("40ms", "get", { pin: "A9" }, { value: { volts: 1 } }),
    ];
    const run = onBus({ board: mega(source, { inputs: { A9: "1V" } }) }, { script });
    expect([messages(run), run.summary.checks.judged.expect]).toEqual([[], 6]);
  });

  test.each([
    ["listens", ""],
    ["is deaf", "UCSR0B = 0"],
    ["sends a long frame", "UCSR0B |= _BV(UDRIE0)"],
  ])("a script's pulse has its width to the microsecond while the board %s", (_, setUp) => {
    const handlers = `ISR(USART0_UDRE_vect) { UDR0 = 0x55; }
      volatile uint16_t rose, width;
      ISR(TIMER4_CAPT_vect) { if (TCCR4B & _BV(ICES4)) rose = ICR4; else width = ICR4 - rose; TCCR4B ^= _BV(ICES4); }`;
    const body = `${setUp}; TCCR4B = _BV(ICES4) | 1; TIMSK4 = _BV(ICIE4); sei();
      while (!width); printf("%u\\n", (width + 8) / 16)`;
    const script = [give("10.111ms", "set", { pin: 49, to: "high" }), give("10.234ms", "set", { pin: 49, to: "low" })];
    const run = onBus({ board: board(body, {}, handlers) }, { script });
    expect([run.lines(), run.results.map(({ t }) => t)]).toEqual([["123"], [10_111_000, 10_234_000]]);
  });

  test("a command that no script foretold waits until the clock has caught up with the chip, and says when", () => {
    const body = "UCSR0B = 0; _delay_ms(6); DE_ON()";
    const written = { network: "rs485", nodes: { board: board(body) } };
    const simulation = new Simulation(resolveScenario(written, NETWORKS));
    simulation.advance("1ms");
    const result = simulation.begin("board", "get", { pin: "PA0" });
    simulation.advance("20ms");
    expect([Math.round(result().t / 1e6), result().value.level]).toEqual([10, "high"]);
  });
});

describe("EEPROM", () => {
  const COUNTER = `#include <EEPROM.h>
    void setup() { Serial.begin(1000000); Serial.println(EEPROM.read(7)); EEPROM.write(7, EEPROM.read(7) + 1); }
    void loop() {}`;
  const cut = (at) => ({ at, fault: "power-off", node: "board", for: "10ms" });

  test("outlasts a power cut and a reset, and ends on the node's disk", () => {
    const run = onBus({ board: mega(COUNTER) }, { script: [cut("10ms"), give("40ms", "reset")] });
    const file = run.disks.get("board").get("eeprom.bin");
    expect([run.lines(), file.length, file[6], file[7]]).toEqual([["255", "0", "1"], 4096, 0xff, 2]);
  });

  test.each([
    ["an .eep file", { eeprom: ":0100070029CF\n:00000001FF\n" }],
    ["a file on its disk", { files: { "eeprom.bin": { hex: "0000000000000029" } } }],
  ])("may start from %s", (_, settings) => {
    expect(onBus({ board: mega(COUNTER, settings) }, { script: [cut("10ms")] }).lines()).toEqual(["41", "42"]);
  });

  test("keeps its old value if the power goes during the write", () => {
    expect(onBus({ board: mega(COUNTER) }, { script: [cut("2ms")] }).lines()).toEqual(["255", "255"]);
  });

  test("reads blank and keeps nothing under disk-error, and loses nothing by it", () => {
    const script = [cut("10ms"), { at: "15ms", fault: "disk-error", node: "board", for: "20ms" }, cut("40ms")];
    expect(onBus({ board: mega(COUNTER) }, { script }).lines()).toEqual(["255", "255", "0"]);
  });
});

describe("the checks on firmware", () => {
  const uno = (source) => {
    const built = buildSketch(source);
    const run = onBus({ board: { type: "avr", code: built.code } }, { duration: "400ms" });
    return { ...run, functionAt: built.functionAt };
  };

  test("a watchdog's reset names where the firmware was stuck, and one that recurs is counted", () => {
    const run = uno(`#include <avr/wdt.h>
      __attribute__((noinline)) void stuck() { for (;;) asm(""); }
      void setup() { wdt_enable(WDTO_30MS); cli(); stuck(); } void loop() {}`);
    expect(run.functionAt(run.notes("watchdog-reset")[0].address)).toBe("stuck()");
    expect(messages(run)).toEqual([
      expect.stringMatching(
        /^watchdog-reset: the firmware of board was reset by its watchdog at 0x0\w{3}, 32 ms after/,
      ),
      expect.stringMatching(/\(10 times so far\)$/),
    ]);
  });

  test("a crash fails the run, with its address", () => {
    const run = uno('void setup() { ((void (*)())0x3f00)(); asm(""); } void loop() {}');
    expect(run.functionAt(run.notes("firmware-crash")[0].address)).toBe("setup");
    expect(messages(run)).toEqual([
      expect.stringMatching(/^firmware-crash: the firmware of board went outside its code, from 0x0\w{3} to 0x7e00$/),
    ]);
    expect([run.summary.ok, run.snapshot("board").view.state]).toEqual([false, "halted"]);
  });
});

test("SRAM holds something else at each power-on, and the same again for the same seed", () => {
  const before = 'uint32_t junk __attribute__((section(".noinit")));';
  const nodes = { board: board('printf("%lx\\n", junk)', {}, before) };
  const script = [give("10ms", "reset"), { at: "20ms", fault: "power-off", node: "board", for: "1ms" }];
  const [first, afterReset, afterCut] = onBus(nodes, { script }).lines();
  expect([afterReset === first, afterCut === first]).toEqual([true, false]);
  expect(onBus(nodes, { script }).lines()).toEqual([first, afterReset, afterCut]);
});
