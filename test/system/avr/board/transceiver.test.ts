/** The enable pins, and what the check `driver-enable` makes of them. */
import { expect, test } from "vitest";
import { buildSketch } from "../../../support/avr.ts";
import { simulate } from "../../../support/simulate.ts";
import { BIT_NS, board, onBus, send } from "./bench.ts";

const DE = { driverEnable: "PA0" };
const messages = (run) => run.violations.map(({ check, message }) => `${check}: ${message}`);

test.each([
  ["tied to the driver's", DE, []],
  ["automatic", {}, []],
  ["always on", { ...DE, receiverEnable: "always" }, ["01", "02"]],
  ["on a pin of its own that stays low", { ...DE, receiverEnable: "PA1" }, ["01", "02"]],
])("a board hears itself only if its receiver stays on: %s", (_, settings, own) => {
  const body = "DE_ON(); SEND(1); SEND(2); DRAIN(); DE_OFF(); for (;;) show()";
  const run = onBus({ board: board(body, settings) }, { script: [send("10ms", "03")] });
  expect([run.lines(), messages(run)]).toEqual([[...own, "03"], []]);
});

test("a receiver hears nothing while its own pin is high", () => {
  const body = "PORTA |= 2; _delay_ms(15); PORTA &= ~2; for (;;) show()";
  const script = [send("10ms", "01"), send("20ms", "02")];
  expect(onBus({ board: board(body, { ...DE, receiverEnable: 23 }) }, { script }).lines()).toEqual(["02"]);
});

test("with the receiver always on, a long frame still leaves with no gap and its driver is judged once it ends", () => {
  const body = "DE_ON(); for (int n = 0; n < 20; n++) SEND(n); DRAIN(); DE_OFF()";
  const run = onBus({ board: board(body, { ...DE, receiverEnable: "always" }) });
  const frames = run.sent();
  expect(frames.map(({ bytes }) => bytes).join("")).toHaveLength(40);
  expect([frames.at(-1).t - frames[0].start, messages(run)]).toEqual([200 * BIT_NS, []]);
  expect(run.notes("transmitter").map(({ busy }) => busy)).toEqual([true, false]);
});

test.each([
  ["SEND(1); _delay_us(400); DE_ON(); DRAIN(); DE_OFF()", /turned its driver on 30\d µs late/],
  ["SEND(1)", /sent 1 byte with its driver off for all 1000 µs, which reached no one; D22 \(PA0\) was not raised/],
  ["DE_ON(); SEND(1); _delay_us(900); DE_OFF()", /turned its driver off (19\d|200) µs early/],
])("%s is blamed, with the time", (body, message) => {
  expect(messages(onBus({ board: board(body, DE) }))).toEqual([expect.stringMatching(message)]);
});

test("a driver that is left on past Modbus's silence is blamed by how much", () => {
  const run = simulate({
    network: "rs485",
    duration: "100ms",
    media: { bus: { bitRate: 10_000, format: "8N1" } },
    nodes: { board: board("DE_ON(); SEND(1); DRAIN(); _delay_ms(5); DE_OFF()", DE) },
    allow: ["request-valid"],
  });
  expect(messages(run)).toContainEqual(
    expect.stringMatching(/left its driver on after its last stop bit, 150\d µs too long/),
  );
});

test("TXD held low as a port is a break, but only while the driver is on", () => {
  const body = "UCSR0B = 0; DDRE |= 2; _delay_ms(1); DE_ON(); _delay_ms(2); PORTE |= 2; _delay_us(50); DE_OFF()";
  const run = onBus({ board: board(body, DE), other: board("show()") });
  const [frame, ...others] = run.sent();
  expect([frame.break, Math.round((frame.t - frame.start) / BIT_NS), others]).toEqual([true, 20, []]);
  expect([run.lines("other"), messages(run)]).toEqual([["00F"], []]);
});

test("a reset in the middle of a frame lets go of the bus, and the rest is never sent", () => {
  const body = `if (MCUSR & _BV(EXTRF)) for (;;) show();
    DE_ON(); for (int n = 0; n < 50; n++) SEND(n); DRAIN(); DE_OFF()`;
  const script = [{ at: "10.5ms", node: "board", do: "reset" }, send("20ms", "77")];
  const run = onBus({ board: board(body, DE) }, { script });
  expect(Math.round(run.driver(false)[0] / 1000)).toBe(10_500);
  expect(run.sent().at(-1).t).toBeLessThan(11.5e6);
  expect([run.lines(), messages(run)]).toEqual([["77"], []]);
});

test("a board whose driver turns round by itself does not hear its own frame when a fault delays that", () => {
  const script = [{ at: "0s", fault: "delay", from: "board", by: "20ms" }];
  const run = onBus({ board: board("SEND(1); for (;;) show()") }, { script });
  expect([run.heard.map(({ bytes }) => bytes), run.lines()]).toEqual([["01"], []]);
});

test("a power cut in the middle of a frame ends it there, though the chip had run on", () => {
  const body = 'DE_ON(); for (int n = 0; n < 50; n++) SEND(n); DRAIN(); DE_OFF(); puts("done")';
  const run = onBus({ board: board(body, DE) }, { script: [{ at: "10.5ms", fault: "power-off", node: "board" }] });
  expect(run.sent()).toMatchObject([{ t: 10.5e6, truncated: true }]);
  expect([run.lines(), messages(run)]).toEqual([[], []]);
});

test("unplugging a board parts it from the bus, and its firmware runs on", () => {
  const script = [{ at: "5ms", fault: "unplug", node: "board", for: "10ms" }, send("10ms", "01"), send("20ms", "02")];
  expect(onBus({ board: board("for (;;) show()", DE) }, { script }).lines()).toEqual(["02"]);
});

test("a fault on a sender's frames takes a board's frame whole", () => {
  const body =
    "for (int k = 0; k < 2; k++) { DE_ON(); for (int n = 1; n < 9; n++) SEND(n); DRAIN(); DE_OFF(); _delay_ms(9); }";
  const run = onBus({ board: board(body, DE) }, { script: [{ at: "0s", fault: "flip", from: "board", bits: [63] }] });
  expect(run.heard.map(({ bytes }) => bytes)).toEqual(["0102030405060788", "0102030405060708"]);
});

test("an Uno's one USART can be a terminal too, for what it sends while its driver is off", () => {
  const { code } = buildSketch(`
    void setup() {
      pinMode(2, OUTPUT); Serial.begin(10000);
      Serial.println("ready"); Serial.flush();
      digitalWrite(2, HIGH); Serial.write("ab"); Serial.flush(); digitalWrite(2, LOW);
      Serial.println("sent");
    }
    void loop() {}`);
  const run = onBus({ board: { type: "avr", code, driverEnable: "D2", terminal: 0, prints: "^sent$" } });
  expect([run.lines(), run.sent().map(({ bytes }) => bytes), messages(run)]).toEqual([["ready", "sent"], ["6162"], []]);
});
