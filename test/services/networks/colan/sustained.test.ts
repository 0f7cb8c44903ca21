/** Long and overlapping use, in which nothing may be lost without a word. */
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { colan } from "../../../../services/networks/colan/network.ts";
import { pack, spell, unpack } from "../../../../services/networks/colan/packets/traffic.ts";
import { simulate, withTamperedMachine } from "../../../support/simulate.ts";
import { PLANTED } from "./planted.ts";
import { command, IMPROVED, mail, nodesAt, onBus, runColan } from "./support.ts";

describe("mail straight after terminal mode", () => {
  const typedThenMail = (text) => [command("0s", 1, "terminal", { text, for: "1ms" }), mail("0s", 1, 2, "Hi")];

  test.each([
    ["a whole packet", "[0201{}Typed at the terminal^Z]", ["Typed at the terminal", "Hi"], true],
    ["half a packet", "[0201{}Half", ["Hi"], true],
    ["half a local task", "{00!0", ["Hi"], true],
    ["a packet that is still being sent", `[0201{}${"x".repeat(80)}^Z]`, ["x".repeat(80)], false],
  ])("is delivered or fails, after %s", (_, text, delivered, ok) => {
    const run = runColan(typedThenMail(text));
    expect([run.mailbox(2).map(([, body]) => body), run.results.at(-1).ok]).toEqual([delivered, ok]);
    expect(run.violations).toEqual([]);
  });

  test.each([
    ["no damage", []],
    [
      "a report that was dropped earlier",
      [{ at: "0s", fault: "drop", medium: "node-1-pc", from: "node-1", port: "host" }],
    ],
  ])("is not excused by bare-pc-line with %s", (_, faults) => {
    const hasty = withTamperedMachine(colan, "node", "colan-pc", { guards: { isInStep: () => true } });
    const script = [...faults, ...typedThenMail("{00!01.}[0201{}Typed at the terminal^Z]")];
    const { violations } = simulate({ network: "colan", script }, [hasty]);
    expect(violations).toMatchObject([{ check: "acknowledged-delivered", known: false }]);
  });
});

test("a typed packet that waits behind an answer is not taken for the next mail, garbled", () => {
  const run = runColan(
    [
      mail("0s", 4, 0, "Pack my box [with] five dozen {liquo"),
      command("0s", 4, "remote", { to: 2, task: "reset", start: "queued" }),
      onBus("90ms", "inject", { bytes: "4ccf" }),
      command("200ms", 2, "terminal", { text: "[0100{}Typed^Z]", for: "1ms" }),
      mail("200ms", 2, 1, "Pack m"),
    ],
    { nodes: nodesAt([1, 2, 4]) },
  );
  const [submitted] = run.notes("message-submitted", "node-2");
  expect(run.notes("message-offered", "node-2").find(({ origin }) => origin === "pc").t).toBeGreaterThan(submitted.t);
  expect(run.violations).toEqual([]);
});

test("a packet that was lost before the first copy does not pass for a lost ACK", () => {
  const { network, script } = PLANTED.find(({ bug }) => bug === "every ACK is missed");
  const scenario = { network: "colan", script: [onBus("0s", "drop", { from: "node-1" }), ...script] };
  expect(simulate(scenario, [network]).violations).toMatchObject([{ check: "delivered-once", known: false }]);
});

test("a status waits its turn behind a queued task, and the NIU falls silent afterwards", () => {
  const wait = command("0s", 1, "local", { task: "wait", parameters: "0514", start: "queued" });
  const run = runColan([wait, command("0s", 1, "status")], { nodes: nodesAt([1]), duration: "60s" });
  expect(run.values("status")).toEqual([[1]]);
  expect(run.frames.at(-1).t).toBeLessThanOrEqual(run.results.at(-1).t);
});

describe("the monitor", () => {
  function watch(seconds, scenario = {}, faults = []) {
    const flood = command("0.1s", 1, "remote", { to: 2, task: "read-clock", start: "queued", requeue: true });
    const stop = { at: `${seconds - 1}s`, fault: "power-off", node: "node-2" };
    const script = [command("0s", 3, "monitor", { for: `${seconds}s` }), flood, stop, ...faults];
    const run = runColan(script, { duration: `${seconds + 40}s`, ...scenario });
    return { ...run, totals: run.values("monitor")[0] };
  }

  test("captures every transmission on a saturated 1988 bus, in order", () => {
    const { totals, bus, notes } = watch(30);
    const lines = notes("terminal", "node-3").map(({ text }) => text);
    const whole = bus.filter(({ truncated }) => !truncated);
    const spelled = whole.map(({ bytes, marked }) =>
      spell({ bytes: Buffer.from(bytes, "hex"), marked: marked && [0, 1] }),
    );
    expect(lines.slice(0, whole.length)).toEqual(spelled.map((line) => `${line}\n`));
    expect(totals).toEqual({ captured: lines.length, lost: 0 });
  });

  test("counts exactly what a faster bus leaves no time for", () => {
    const { totals, bus } = watch(16, IMPROVED);
    expect(totals.lost).toBeGreaterThan(255);
    expect(totals.captured + totals.lost).toBe(bus.length);
  });

  test("counts the reports that its line loses", () => {
    const drop = { at: "1s", fault: "drop", medium: "node-3-pc", from: "node-3", port: "host", count: 3 };
    expect(watch(3, {}, [drop]).totals.lost).toBe(3);
  });

  test("packs any traffic without a 1A, and unpacks it", () => {
    const bytes = fc.uint8Array({ minLength: 2, min: 0x18, max: 0x61 });
    const heard = fc.record({ bytes, marked: fc.subarray([0, 1]) });
    const property = fc.property(fc.array(fc.oneof(heard, fc.integer({ min: 1 })), { minLength: 1 }), (traffic) => {
      expect(pack(traffic)).not.toContain("\x1a");
      expect(unpack(pack(traffic))).toEqual(traffic);
    });
    fc.assert(property, { seed: 1 });
  });
});

describe("polling a port", () => {
  const poll = (at, times) => ({
    ...command(at, 1, "remote", { to: 2, task: "read-port", parameters: "00" }),
    every: "200ms",
    times,
  });
  const shown = (run) => run.notes("terminal", "node-1").map(({ text }) => text);

  test("leaves room for mail, which keeps its number", () => {
    const script = [
      poll("0s", 600),
      mail("3.15s", 2, 1, "Early"),
      mail("125s", 2, 1, "Late"),
      command("126s", 1, "directory"),
    ];
    const run = runColan(script, { nodes: nodesAt([1, 2]), duration: "170s" });
    const { number } = run.notes("mail-delivered", "node-1").find(({ bytes }) => bytes === "Early".length);
    expect(run.values("directory")[0][number - 1].bytes).toBe("Early".length);
    expect(run.snapshot("node-1").view.mailboxBytes).toBeLessThan(2100);
    expect(shown(run)).toEqual(Array(600).fill("Mail from node 2: task 0A: 00\n"));
    expect([run.results.every(({ ok }) => ok), run.violations]).toEqual([true, []]);
  });

  test("still shows each answer when mail has filled the box", () => {
    const filling = { ...mail("0s", 2, 1, "x".repeat(505)), every: "1s", times: 24 };
    const run = runColan([filling, poll("40s", 2)], { duration: "80s" });
    expect([shown(run).length, run.snapshot("node-1").view.messages, run.violations]).toEqual([2, 24, []]);
  });

  test("tells the poller of an answer that is lost, though later ones come", () => {
    const run = runColan([poll("0s", 200), onBus("0.04s", "drop", { from: "node-2", count: 3 })], { duration: "80s" });
    expect(shown(run).filter((line) => line.startsWith("No"))).toEqual(["No answer from node 2 to task 0A in 30 s\n"]);
    expect(run.metrics.answersMissing).toBe(1);
  });
});
