/** The rows of Appendix B, with a script in the host's place. */
import { expect, test } from "vitest";
import { decode } from "../../../../services/networks/tieline/decode.ts";
import { STANDARD_DIALECT } from "../../../../services/networks/tieline/dialect.ts";
import { emit } from "../../../../services/networks/tieline/message.ts";
import { fromHex, toHex, toUtf8 } from "../../../../shared/kernel/bytes.ts";
import { simulate } from "../../../support/simulate.ts";

const message = (control, station, text = "", dialect = STANDARD_DIALECT) =>
  emit({ control, station, data: toUtf8(text) }, dialect);
const flipped = (bytes, at, mask = 1) => bytes.map((byte, index) => (index === at ? byte ^ mask : byte));
const SIGN_ON = message("CLEAR WRITE", 0o141);
const POLL = message("POLL", 0o160);
const WRITE = message("WRITE", 0o161, "HELLO");

/** Sends a message every 300 ms, and gives each one's answer. */
function converse(sent, { settings, script = [] } = {}) {
  const injections = sent.map((bytes, index) => ({
    at: `${300 * index}ms`,
    fault: "inject",
    to: "wallops",
    bytes: toHex(bytes),
  }));
  const run = simulate({
    network: "tieline",
    duration: "4s",
    nodes: { wallops: settings ?? {} },
    script: [...injections, ...script],
  });
  const frames = sent.map((_, index) =>
    run.frames.find(({ from, start }) => from === "wallops" && Math.floor(start / 300e6) === index),
  );
  const answers = frames.map((frame) =>
    frame ? decode(fromHex(frame.bytes)).summary.replace(/, 737.*/, "") : "silence",
  );
  return { ...run, answers, answerFrames: frames };
}

test.each([
  ["a POLL before sign-on", [message("POLL", 0o140)], "REJECT 140"],
  ["a WRITE before sign-on", [WRITE], "REJECT 141"],
  ["a CLEAR WRITE", [SIGN_ON], "ACKNOWLEDGE 141"],
  ["a CLEAR WRITE with no trailer", [fromHex("16161616 01 70 61 92 83 fe")], "ACKNOWLEDGE 141"],
  ["a POLL with data ready", [SIGN_ON, POLL], "READ 161"],
  ["a POLL with none", [SIGN_ON, POLL, WRITE, message("POLL", 0o140)], "REJECT 140"],
  ["a WRITE", [SIGN_ON, WRITE], "ACKNOWLEDGE 161"],
  ["a WRITE with a character's parity wrong", [SIGN_ON, flipped(WRITE, 9)], "ERROR 141"],
  ["a WRITE with its message parity wrong", [SIGN_ON, flipped(WRITE, 9, 3)], "ERROR 141"],
  ["a WRITE that stops short", [SIGN_ON, WRITE.subarray(0, 11)], "ERROR 141"],
  ["a damaged POLL", [SIGN_ON, flipped(POLL, 9, 3)], "ERROR 140"],
  ["a control code that only a terminal sends", [SIGN_ON, message("ACKNOWLEDGE", 0o161)], "ERROR 141"],
  ["a damaged start of header", [SIGN_ON, flipped(WRITE, 4)], "silence"],
  ["a damaged site address", [SIGN_ON, flipped(WRITE, 5)], "silence"],
  ["another site's message", [message("POLL", 0o140, "", { ...STANDARD_DIALECT, site: 0x71 })], "silence"],
  ["a DIAGNOSTIC WRITE", [message("DIAGNOSTIC WRITE", 0o141, "ECHO")], 'READ 141, "ECHO"'],
  [
    "a DIAGNOSTIC WRITE with a bad character",
    [flipped(message("DIAGNOSTIC WRITE", 0o141, "ECHO"), 9)],
    'READ 141, "E HO"',
  ],
])("%s is answered as documented", (_, sent, answer) => {
  expect(converse(sent).answers.at(-1)).toBe(answer);
});

test("a repeated WRITE is acknowledged again and delivered once", () => {
  const run = converse([SIGN_ON, WRITE, WRITE, message("WRITE", 0o141, "NEXT")]);
  expect(run.answers.slice(1)).toEqual(["ACKNOWLEDGE 161", "ACKNOWLEDGE 161", "ACKNOWLEDGE 141"]);
  expect(run.notes("terminal").map(({ text }) => text)).toEqual(["HELLO\n", "NEXT\n"]);
});

test("a READ is repeated until a WRITE acknowledges it", () => {
  const { answers, answerFrames } = converse([SIGN_ON, POLL, POLL]);
  expect(answers[2]).toBe("READ 161");
  expect(answerFrames[2].bytes).toBe(answerFrames[1].bytes);
});

test("a busy site rejects a WRITE and takes it later", () => {
  const script = [{ at: "200ms", node: "wallops", do: "busy", args: { for: "300ms" } }];
  expect(converse([SIGN_ON, WRITE, WRITE], { script }).answers.slice(1)).toEqual(["REJECT 141", "ACKNOWLEDGE 161"]);
});

test("it answers 50 ms after a message has reached it, and otherwise says nothing", () => {
  const { frames } = converse([SIGN_ON]);
  expect(frames.map(({ from }) => from)).toEqual(["inject", "wallops"]);
  expect(frames[1].start - frames[0].t).toBe(51e6);
});

test("as a standard terminal it answers a POLL with the last WRITE's address", () => {
  expect(converse([SIGN_ON, POLL], { settings: { pollReply: "last-write" } }).answers[1]).toBe("READ 141");
});
