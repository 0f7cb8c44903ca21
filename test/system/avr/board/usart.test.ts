/** The USART against the data sheet's chapter on it, through whole scenarios. */
import { describe, expect, test } from "vitest";
import { BIT_NS, board, onBus, send } from "./bench.ts";

const DE = { driverEnable: "PA0" };

/** A polling loop and the instruction after it take under a microsecond. */
const expectSoonAfter = (t, dueNs, withinNs = 1000) => {
  expect(t).toBeGreaterThanOrEqual(dueNs);
  expect(t).toBeLessThan(dueNs + withinNs);
};

describe("the transmitter", () => {
  const three = "DE_ON(); SEND(1); SEND(2); SEND(3)";

  test("sets TXC when the last stop bit has left, and sends what it is given in time as one frame", () => {
    const run = onBus({ board: board(`${three}; DRAIN(); DE_OFF()`, DE) });
    const [frame, ...others] = run.sent();
    expect([frame.bytes, frame.t - frame.start, others]).toEqual(["010203", 30 * BIT_NS, []]);
    expectSoonAfter(run.driver(false)[0], frame.t);
    expect(run.heard.map(({ bytes }) => bytes)).toEqual(["010203"]);
    expect(run.violations).toEqual([]);
  });

  test("sets UDRE a whole character before that", () => {
    const run = onBus({ board: board(`${three}; WAIT(UDRE0); DE_OFF()`, DE) });
    expectSoonAfter(run.driver(false)[0], run.sent()[0].t - 10 * BIT_NS);
    expect(run.violations.map(({ message }) => message)).toEqual([
      "board turned its driver off 1000 µs early, before the last stop bit of 3 bytes; wait until the output has left before dropping D22 (PA0)",
    ]);
    expect(run.heard[0].bytes).not.toBe("010203");
  });

  test("takes two characters at once, and ignores a third", () => {
    const run = onBus({ board: board("UDR0 = 1; UDR0 = 2; UDR0 = 3") });
    expect(run.sent().map(({ bytes }) => bytes)).toEqual(["0102"]);
  });

  test("leaves TXC set from an earlier frame, so firmware that does not clear it cuts the next one off", () => {
    const run = onBus({ board: board("for (int n = 0; n < 2; n++) { DE_ON(); SEND(n); WAIT(TXC0); DE_OFF(); }", DE) });
    expect(run.sent().map(({ undriven }) => undriven)).toEqual([undefined, true]);
  });

  test("clears TXC as its handler begins, and interrupts for as long as UDRE is set", () => {
    const handlers = `volatile uint8_t left = 4, done;
      ISR(USART0_UDRE_vect) { if (left) UDR0 = left--; else UCSR0B &= ~_BV(UDRIE0); }
      ISR(USART0_TX_vect) { DE_OFF(); done++; }`;
    const body = `DE_ON(); UCSR0B |= _BV(UDRIE0) | _BV(TXCIE0); sei(); _delay_ms(20);
      printf("%d %d\\n", done, bit_is_set(UCSR0A, TXC0))`;
    const run = onBus({ board: board(body, DE, handlers) });
    expect([run.sent()[0].bytes, run.lines()]).toEqual(["04030201", ["1 0"]]);
    expectSoonAfter(run.driver(false)[0], run.sent()[0].t, 2000);
  });

  test("leaves a gap where the firmware is late, and finishes what it has once it is disabled", () => {
    const run = onBus({ board: board("SEND(1); _delay_us(2500); SEND(2); SEND(3); UCSR0B = 0; UDR0 = 4") });
    const [first, second] = run.sent();
    expect(run.sent().map(({ bytes }) => bytes)).toEqual(["01", "0203"]);
    expect(second.start - first.start).toBe(25 * BIT_NS);
  });

  test.each([
    ["5N1", "0", 7, "15"],
    ["7E1", "_BV(UPM01) | _BV(UCSZ01)", 10, "75"],
    ["8O2", "_BV(UPM01) | _BV(UPM00) | _BV(USBS0) | _BV(UCSZ01) | _BV(UCSZ00)", 12, "f5"],
  ])("sends and receives %s", (format, ucsrc, bits, byte) => {
    const run = onBus(
      { board: board(`UCSR0C = ${ucsrc}; SEND(0xf5); show()`) },
      { bus: { format }, script: [send("10ms", byte)] },
    );
    const [frame] = run.sent();
    expect([frame.t - frame.start, run.heard[0], run.lines()]).toMatchObject([bits * BIT_NS, { bytes: byte }, [byte]]);
    expect([run.heard[0].badParity, run.warnings]).toEqual([undefined, []]);
  });
});

describe("the receiver", () => {
  test.each(["8N1", "8N2"])("sets RXC in the middle of the first stop bit of %s", (format) => {
    const body = `if (${format[2]} == 2) UCSR0C |= _BV(USBS0); WAIT(RXC0); DE_ON(); DE_OFF()`;
    for (const at of ["10ms", "10.333ms", "10.777ms"]) {
      const run = onBus({ board: board(body, DE) }, { bus: { format }, script: [send(at, "55")] });
      // A receiver finds an edge within a sixteenth of a bit.
      expectSoonAfter(run.driver(true)[0], run.sent("peer")[0].start + 9.5 * BIT_NS, BIT_NS / 16 + 1000);
    }
  });

  test("times each character of a frame so, even in its sleep", () => {
    const handler = "ISR(USART0_RX_vect) { (void)UDR0; PINA = 1; PINA = 1; }";
    const body = "UCSR0B |= _BV(RXCIE0); sei(); for (;;) sleep_mode()";
    const settings = { ...DE, receiverEnable: "always" };
    const run = onBus({ board: board(body, settings, handler) }, { script: [send("10ms", "ffffffff")] });
    expect(run.driver(true)).toHaveLength(4);
    for (const [index, t] of run.driver(true).entries())
      expectSoonAfter(t, 10e6 + (10 * index + 9.5) * BIT_NS, BIT_NS / 16 + 3000);
  });

  // The frame begins at 10 ms, so its fourth start bit is at 13 ms and its fifth at 14 ms.
  test.each([
    [12.97, ["01", "02", "03", "04", "05"]],
    [13.2, ["01", "02", "04O", "05"]],
    [14.2, ["01", "02", "05O"]],
    [30, ["01", "02", "05O"]],
  ])("holds two characters and a third until the next start bit: first read at %s ms", (ms, lines) => {
    const run = onBus({ board: board(`_delay_ms(${ms}); for (;;) show()`) }, { script: [send("10ms", "0102030405")] });
    expect(run.lines()).toEqual(lines);
  });

  test("keeps each character's framing and parity error with it", () => {
    const run = onBus(
      { board: board("UCSR0C |= _BV(UPM01); _delay_ms(40); for (;;) show()") },
      {
        bus: { format: "8E1" },
        script: [
          { at: "9ms", fault: "flip", from: "peer", bits: [8] },
          send("10ms", "4142"),
          { at: "20ms", fault: "jam", for: "3ms" },
        ],
      },
    );
    expect(run.lines()).toEqual(["41", "43P", "00F"]);
  });

  test("is emptied by disabling it, and a write to UCSRA or UCSRB loses nothing", () => {
    const body = `_delay_ms(15); UCSR0A = 0; UCSR0B |= _BV(TXCIE0); show();
      UCSR0B &= ~_BV(RXEN0); UCSR0B |= _BV(RXEN0); printf("%02x\\n", UCSR0A); show()`;
    const run = onBus({ board: board(body) }, { script: [send("10ms", "0102"), send("20ms", "03")] });
    expect(run.lines()).toEqual(["01", "20", "03"]);
  });
});

describe("the ninth bit", () => {
  const NINE = "UCSR0B |= _BV(UCSZ02)";
  const sendNine = `void nine(int value) {
    WAIT(UDRE0); UCSR0B = (UCSR0B & ~_BV(TXB80)) | (value >> 8); UDR0 = value; }`;
  const master = () =>
    board(
      `${NINE}; _delay_ms(1); int all[] = {7, 0x102, 8, 9, 0x101, 10}; for (int n = 0; n < 6; n++) nine(all[n])`,
      {},
      sendNine,
    );

  test("goes with each character, as mark or space parity with no gap between them", () => {
    const run = onBus({ master: master(), board: board(`${NINE}; for (;;) show()`) }, { bus: { format: "8S1" } });
    const frames = run.sent("master");
    expect(run.lines()).toEqual(["07", "102", "08", "09", "101", "0a"]);
    expect(frames.map(({ bytes, format = "8S1" }) => `${bytes} ${format}`)).toEqual([
      "07 8S1",
      "02 8M1",
      "0809 8S1",
      "01 8M1",
      "0a 8S1",
    ]);
    expect([frames.at(-1).t - frames[0].start, run.warnings]).toEqual([6 * 11 * BIT_NS, []]);
  });

  test("in multi-processor mode lets only addresses through", () => {
    const body = `${NINE}; UCSR0A = _BV(MPCM0); show(); UCSR0A = 0; show(); UCSR0A = _BV(MPCM0); for (;;) show()`;
    const run = onBus({ master: master(), board: board(body) }, { bus: { format: "8S1" } });
    expect(run.lines()).toEqual(["102", "08", "101"]);
  });

  test("is heard aright by its own sender", () => {
    const body = `${NINE}; nine(0x155); nine(0x55); show(); show()`;
    const run = onBus({ board: board(body, { receiverEnable: "always" }, sendNine) }, { bus: { format: "8S1" } });
    expect(run.lines()).toEqual(["155", "55"]);
  });
});

describe("the rate", () => {
  const talk = (setUp) => `${setUp}; SEND(0x55); SEND(0xaa); SEND(0x0f); DRAIN(); show()`;
  const at = (bitRate, setUp, settings, script = []) =>
    onBus({ board: board(talk(setUp), settings) }, { bus: { bitRate }, script: [...script, send("10ms", "a5")] });

  test("is what UBRR and U2X give, and an Arduino's 2.1% at 115,200 bit/s works", () => {
    const run = at(115_200, "UBRR0 = 16; UCSR0A = _BV(U2X0)");
    expect(run.sent()[0].bitRate).toBeCloseTo(16e6 / 8 / 17);
    expect([run.heard[0].bytes, run.lines(), run.warnings]).toEqual(["55aa0f", ["a5"], []]);
  });

  test("garbles both ways when UBRR is rounded the wrong way, with a warning that gives the error", () => {
    const run = at(115_200, "UBRR0 = 7");
    expect(run.heard[0].bytes).not.toBe("55aa0f");
    expect(run.lines()).not.toEqual(["a5"]);
    expect(run.warnings).toEqual([
      expect.stringMatching(
        /set USART0 to 125000 8N1 \(UBRR 7\), but the bus runs at 115200 8N1, a rate error of 8.5%/,
      ),
    ]);
  });

  test("follows the board's crystal", () => {
    const run = at(115_200, "UBRR0 = 7", { clock: "14.7456MHz" });
    expect([run.sent()[0].bitRate, run.lines(), run.warnings]).toEqual([undefined, ["a5"], []]);
  });

  test.each([
    [20_000, true],
    [-80_000, false],
  ])("moves with a drift of %d ppm", (ppm, works) => {
    const run = at(10_000, "", {}, [{ at: "0s", fault: "drift", node: "board", ppm }]);
    expect(run.sent()[0].bitRate).toBeCloseTo(10_000 * (1 + ppm / 1e6));
    expect([run.heard[0].bytes === "55aa0f", run.warnings]).toEqual([works, []]);
  });

  test("goes back when a drift ends, even in its sleep", () => {
    const script = [{ at: "1ms", fault: "drift", node: "board", ppm: 100_000, for: "5ms" }, send("10ms", "55aa")];
    const body = "UCSR0B |= _BV(RXCIE0); sei(); for (;;) sleep_mode()";
    expect(onBus({ board: board(body, {}, "ISR(USART0_RX_vect) { show(); }") }, { script }).lines()).toEqual([
      "55",
      "aa",
    ]);
  });
});

test.each([
  ["UCSR0C |= _BV(UMSEL00); SEND(1)", "uses a synchronous or SPI mode on USART0, which is not emulated"],
  ["UCSR0C |= _BV(UPM00); SEND(1)", "uses a reserved character format on USART0"],
  ["UCSR0C |= _BV(UPM01); UCSR0B |= _BV(UCSZ02); SEND(1)", "uses nine data bits with parity on USART0"],
  [
    "UCSR0B |= _BV(UCSZ02); SEND(1)",
    "to 10000 9N1 (UBRR 99), but the bus runs at 10000 8N1; nine bits need a bus of 8S1",
  ],
  ["SEND(1); UBRR0 = 50", "changes its rate or format while USART0 is sending"],
  ["SEND(1); set_sleep_mode(SLEEP_MODE_PWR_DOWN); sleep_mode()", "stops its clock while USART0 is sending"],
  ["UCSR2B = _BV(TXEN2); UDR2 = 1", "sends on USART2, to which nothing is wired"],
  ["PCMSK1 = 1", "waits for an edge on PE0, but only USART0 sees that line here"],
])("%s is warned of", (body, warning) => {
  expect(onBus({ board: board(body) }).warnings).toEqual([expect.stringContaining(warning)]);
});
