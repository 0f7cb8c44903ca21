import { setImmediate as settled } from "node:timers/promises";
import { expect, test } from "vitest";
import { TypedLines } from "../../../shared/text/typed-lines.ts";

/** A console whose lines end, or ask, only when the test says so. */
function manual() {
  const sent = new Map();
  const type = (line) => {
    const ways = {};
    sent.set(line, ways);
    return { done: new Promise((end) => (ways.end = end)), asked: new Promise((ask) => (ways.ask = ask)) };
  };
  const after = async (line, way, value) => {
    sent.get(line)[way](value);
    await settled();
    return [...sent.keys()].join("");
  };
  return { queue: new TypedLines(type, () => {}), sent, after };
}

test("each line waits for the end of the one before, or for its question, and a later paste goes behind", async () => {
  const { queue, after } = manual();
  queue.enter(["a", "b", "c"]);
  queue.enter(["d"]);
  expect(await after("a", "end", true)).toBe("ab");
  expect(await after("b", "ask")).toBe("abc");
  expect(await after("c", "end", true)).toBe("abcd");
});

test("a line that is typed alone can interrupt the one under way", () => {
  const { queue, sent } = manual();
  queue.enter(["WAIT 60"]);
  queue.enter(["STOP"]);
  expect([...sent.keys()]).toEqual(["WAIT 60", "STOP"]);
});

test("a failure holds back the rest, even after a question, and they can follow a correction", async () => {
  const { queue, after } = manual();
  queue.enter(["a", "b", "c", "d"]);
  await after("a", "ask");
  await after("a", "end", false);
  expect(await after("b", "end", true)).toBe("ab");
  expect(queue.stopped.reason).toBe("Pasted line 1 failed (a), so 2 lines after it were not sent.");
  queue.enter(["x"]);
  queue.sendTheRest();
  expect(await after("c", "end", true)).toBe("abxcd");
});
