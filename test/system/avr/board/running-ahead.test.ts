/** The chip runs ahead of the clock. That must never make a character late, whatever is on the wire. */
import fc from "fast-check";
import { expect, test } from "vitest";
import * as z from "zod";
import { rs485 } from "../../../../services/networks/rs485/network.ts";
import { defineNode } from "../../../../shared/kernel/node.ts";
import { simulate } from "../../../support/simulate.ts";
import { board } from "./bench.ts";

/** It stands still, so the medium alone decides when it gets each character. */
const listener = defineNode({
  summary: "",
  settings: z.object({}),
  commands: {},
  machines: [],
  boot(env) {
    const port = env.port("bus");
    port.listen({ characters: true, startBits: true });
    port.onReceive = ({ bytes: [byte], broken }) => env.note("heard", { byte, broken: !!broken });
    return { commands: {} };
  },
});

const network = { ...rs485, nodeTypes: { ...rs485.nodeTypes, listener } };

const TICK_NS = 4000;

const HANDLER = `ISR(USART0_RX_vect) {
  uint16_t ticks = TCNT1;
  uint8_t broken = bit_is_set(UCSR0A, FE0);
  printf("%u %u %u\\n", ticks, UDR0, !!broken);
}`;

const happenings = fc.array(
  fc
    .tuple(
      fc.integer({ min: 1000, max: 40_000 }),
      fc.oneof(
        fc.record({
          node: fc.constantFrom("a", "b"),
          do: fc.constant("send"),
          args: fc.record({
            bytes: fc.uint8Array({ minLength: 1, maxLength: 6 }).map((bytes) => Buffer.from(bytes).toString("hex")),
          }),
        }),
        fc.record({
          fault: fc.constantFrom("jam", "cut"),
          for: fc.integer({ min: 5, max: 3000 }).map((us) => `${us}us`),
        }),
        fc.constant({ fault: "noise", bitErrorRate: 0.1, for: "5ms" }),
        fc.constant({ node: "board", do: "get", args: { pin: 13 } }),
      ),
    )
    .map(([us, action]) => ({ at: `${us}us`, ...action })),
  { minLength: 1, maxLength: 10 },
);

test.each([
  ["computes", "for (volatile long n = 0;; n++)"],
  ["only waits", ""],
  ["sleeps", "for (;;) sleep_mode()"],
])("firmware that %s is interrupted for each character when a port that stands still gets it", (_, loop) => {
  const firmware = board(`TCCR1B = 3; UCSR0B |= _BV(RXCIE0); sei(); ${loop}`, {}, HANDLER);
  let compared = 0;
  fc.assert(
    fc.property(happenings, (script) => {
      const nodes = { a: { type: "uart" }, b: { type: "uart" }, listener: {}, board: firmware };
      const media = { bus: { bitRate: 10_000, format: "8N1", positions: { listener: 3, board: 3 } } };
      const run = simulate({ network: "rs485", duration: "120ms", media, nodes, script }, [network]);
      const heard = run.notes("heard");
      const stamps = run.notes("terminal").map(({ text }) => text.split(" ").map(Number));
      expect(stamps.map(([, byte, broken]) => [byte, !!broken])).toEqual(
        heard.map(({ byte, broken }) => [byte, broken]),
      );
      const offsets = heard.map(({ t }, index) => t - stamps[index][0] * TICK_NS);
      // The timer starts with the firmware, a few microseconds after power-on.
      for (const offset of offsets) expect(Math.abs(offset - offsets[0])).toBeLessThan(TICK_NS + 1000);
      for (const offset of offsets) expect(Math.abs(offset)).toBeLessThan(40_000);
      compared += heard.length;
    }),
    { numRuns: 60 },
  );
  expect(compared).toBeGreaterThan(60);
});
