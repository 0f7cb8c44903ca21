import fc from "fast-check";
import { expect, test } from "vitest";
import { playScript } from "../../../shared/engine/script-player.ts";
import { EventQueue } from "../../../shared/kernel/event-queue.ts";
import { commandTimes } from "../../../shared/scenario/script.ts";

const END = 60;
const optional = (min) => fc.option(fc.integer({ min, max: 20 }), { nil: undefined });

const entries = fc
  .record({
    at: fc.integer({ min: 0, max: 20 }),
    every: optional(1),
    times: optional(1),
    lasts: optional(0),
    action: fc.constantFrom({ node: "a", do: "x" }, { node: "b", do: "x" }, { node: "a", fault: "drift" }),
  })
  .map(({ at, every, times, lasts, action }) =>
    every ? { at, every, times, until: lasts === undefined ? undefined : at + lasts, action } : { at, action },
  );

test("a node is told in advance of just the times at which the script gives it a command", () => {
  fc.assert(
    fc.property(fc.array(entries, { maxLength: 4 }), (script) => {
      const queue = new EventQueue();
      const played = new Set();
      playScript(
        { script, durationNs: END },
        queue,
        -1,
        (action) => action.do && action.node === "a" && played.add(queue.now),
      );
      while (queue.runNext(END - 1));
      const next = commandTimes(script, "a");
      const foretold = [];
      for (let t = next(0); t < END; t = next(t + 1)) foretold.push(t);
      expect(foretold).toEqual([...played]);
    }),
  );
});
