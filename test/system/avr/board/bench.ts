/** A Mega with its USART0 on the bus and `printf` on its terminal, and a bare adapter to talk to it. */
import { buildC } from "../../../support/avr.ts";
import { simulate } from "../../../support/simulate.ts";

const PRELUDE = String.raw`
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <avr/wdt.h>
#include <stdio.h>
#include <util/delay.h>

#define WAIT(bit) loop_until_bit_is_set(UCSR0A, bit)
#define DE_ON() (PORTA |= 1)
#define DE_OFF() (PORTA &= ~1)
#define SEND(byte) do { WAIT(UDRE0); UDR0 = (byte); } while (0)
#define DRAIN() do { UCSR0A |= _BV(TXC0); WAIT(TXC0); } while (0)

static int put(char c, FILE *stream) {
  loop_until_bit_is_set(UCSR1A, UDRE1);
  UDR1 = c;
  return 0;
}

/* Prints the next character: its nine bits, and F, O and P for its errors. */
void show(void) {
  WAIT(RXC0);
  uint8_t status = UCSR0A, ninth = UCSR0B & _BV(RXB80), low = UDR0;
  printf("%s%02x%s%s%s\n", ninth ? "1" : "", low, status & _BV(FE0) ? "F" : "", status & _BV(DOR0) ? "O" : "",
         status & _BV(UPE0) ? "P" : "");
}

/* The terminal at 2 Mbit/s, and the bus at 10,000 bit/s, so that a bit is 100 µs. */
static void begin(void) {
  static FILE terminal = FDEV_SETUP_STREAM(put, NULL, _FDEV_SETUP_WRITE);
  stdout = &terminal;
  UCSR1A = _BV(U2X1);
  UCSR1B = _BV(TXEN1) | _BV(RXEN1);
  DDRA = 3;
  UBRR0 = 99;
  UCSR0B = _BV(TXEN0) | _BV(RXEN0);
}
`;

export const BIT_NS = 100_000;

/** `body` runs once, after `begin`. PA0 and PA1 are outputs, for the transceiver. */
export const firmware = (body, before = "") =>
  buildC(`${PRELUDE}\n${before}\nint main(void) { begin(); ${body}; for (;;); }`, { chip: "atmega2560" }).code;

export const board = (body, settings = {}, before = "") => ({
  type: "avr",
  chip: "atmega2560",
  code: firmware(body, before),
  ...settings,
});

export function onBus(nodes, { script = [], bus = {}, duration = "100ms" } = {}) {
  const run = simulate({
    network: "rs485",
    options: { protocol: "raw" },
    duration,
    media: { bus: { bitRate: 10_000, format: "8N1", ...bus } },
    nodes: { peer: { type: "uart" }, ...nodes },
    script,
  });
  return {
    ...run,
    lines: (node = "board") => run.notes("terminal", node).map(({ text }) => text.trimEnd()),
    sent: (node = "board") => run.frames.filter(({ from }) => from === node),
    heard: run.notes("received", "peer"),
    /** When the enable line went on or off, after power-on. */
    driver: (on) => run.notes("driver", "board").flatMap((note) => (note.t > 0 && note.on === on ? note.t : [])),
    warnings: (run.summary.warnings ?? []).filter((warning) => !warning.endsWith("sent nothing")),
  };
}

export const send = (at, bytes) => ({ at, node: "peer", do: "send", args: { bytes } });
