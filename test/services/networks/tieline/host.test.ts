import { describe, expect, test } from "vitest";
import { decode } from "../../../../services/networks/tieline/decode.ts";
import { fromHex } from "../../../../shared/kernel/bytes.ts";
import { simulate } from "../../../support/simulate.ts";

const run = (duration, script = [], rest = {}) => simulate({ network: "tieline", duration, script, ...rest });
const host = (at, command, args) => ({ at, node: "host", do: command, args });
const kindOf = (frame) => decode(fromHex(frame.bytes)).summary.split(",")[0];
const sentByHost = ({ frames }, fromS = 0) =>
  frames.filter(({ from, start }) => from === "host" && start >= fromS * 1e9).map(kindOf);
const errorsOf = (outcome) => outcome.notes("error").map(({ error }) => error);
const loseAnswers = (at, count) => ({ at, fault: "drop", from: "wallops", count });

describe("the protocol handler", () => {
  test("signs on, polls, and toggles the station address with each block", () => {
    expect(sentByHost(run("4.2s"))).toEqual([
      "CLEAR WRITE 141",
      "POLL 160",
      "WRITE 161",
      "WRITE 141",
      "WRITE 161",
      "POLL 140",
    ]);
  });

  test("repeats a block whose acknowledgement is lost, under the same address", () => {
    const outcome = run("3.9s", [loseAnswers("0.6s", 1)]);
    expect(sentByHost(outcome, 0.5).slice(0, 3)).toEqual(["WRITE 161", "WRITE 161", "WRITE 141"]);
    expect(outcome.notes("block-delivered").map(({ block }) => block)).toEqual([1, 2, 3]);
    expect(errorsOf(outcome)).toEqual(["phase-timeout"]);
  });

  test("signs on again after giving up, so that the next block cannot pass for a repeat", () => {
    const outcome = run("3.9s", [loseAnswers("0.6s", 1)], { nodes: { host: { outputTries: [1, 1, 1] }, wallops: {} } });
    expect(sentByHost(outcome, 0.5).slice(0, 3)).toEqual(["WRITE 161", "CLEAR WRITE 141", "WRITE 161"]);
    expect(outcome.notes("block-delivered").map(({ block }) => block)).toEqual([1, 2, 3]);
  });

  test.each(["host", "wallops"])("signs on after %s loses power", (node) => {
    const outcome = run("30s", [{ at: "9s", fault: "power-off", node, for: "2s" }]);
    expect(outcome.notes("signed-on", "host").filter(({ t }) => t > 11e9)).toHaveLength(1);
    expect(outcome.notes("block-acknowledged").at(-1).t).toBeGreaterThan(26e9);
    expect(outcome.violations).toEqual([]);
  });
});

describe("the sweep", () => {
  test("gives block 1 five tries, and then has no time for the others", () => {
    const outcome = run("3.99s", [{ at: "0.3s", every: "1ms", times: 9, fault: "flip", from: "host", bits: [200] }]);
    expect(outcome.notes("block-given-up").map(({ block, tries }) => [block, tries])).toEqual([
      [1, 5],
      [2, 0],
      [3, 0],
    ]);
    expect(outcome.frames.at(-1).t).toBeLessThan(4e9);
  });

  test("has time for only four tries at block 1 when answers are lost, and says which limit it met", () => {
    const [givenUp] = run("4s", [loseAnswers("0.4s", 5)]).notes("block-given-up");
    expect(givenUp).toMatchObject({ block: 1, tries: 4, limit: "output budget" });
    const [refused] = run("4s", [{ at: "0.4s", node: "wallops", do: "busy", args: { for: "4s" } }]).notes(
      "block-given-up",
    );
    expect(refused).toMatchObject({ block: 1, tries: 5, limit: "tries" });
  });

  test.each([
    ["before the output", "400ms", [], [12]],
    ["before the output, and its answer is lost", "400ms", [loseAnswers("0.4s", 1)], [12, 12]],
    ["during the first block", "600ms", [], [354]],
  ])("acknowledges the READ when it is held %s", (_, at, faults, lengths) => {
    const outcome = run("8s", [...faults, host(at, "hold")]);
    const writes = outcome.frames.filter((frame) => kindOf(frame) === "WRITE 161");
    expect(writes.map(({ bytes }) => bytes.length / 2)).toEqual(lengths);
    expect(sentByHost(outcome)).toHaveLength(2 + lengths.length);
    expect([outcome.notes("input-acknowledged").length, outcome.violations]).toEqual([1, []]);
  });

  test("sends a zero-length WRITE when no block fits, so that no READ comes twice", () => {
    const outcome = run("11s", [], { nodes: { host: { responseTimeout: "3s" }, wallops: {} } });
    expect(sentByHost(outcome, 0.4)).toEqual(["WRITE 161", "POLL 140", "WRITE 141", "POLL 160", "WRITE 161"]);
    expect(outcome.violations).toEqual([]);
  });

  test("keeps a diagnostic that is asked for as real time begins until the first sweep is over", () => {
    const { results, notes, violations } = run("3.9s", [host("0s", "diagnose", { text: "THE" })]);
    expect([results[0].value.intact, notes("block-acknowledged").length, violations]).toEqual([true, 3, []]);
  });

  test("begins every 4 s, and each block on a frame of 31.25 ms", () => {
    const outcome = run("20s");
    expect(outcome.notes("sweep").map(({ t }) => t / 1e9)).toEqual([0, 4, 8, 12, 16, 20]);
    expect(new Set(outcome.notes("block-offered").map(({ t }) => t % 31.25e6))).toEqual(new Set([0]));
  });

  test("fits four reads into its budget only if Wallops answers at once", () => {
    const script = [{ at: "4s", every: "1ms", times: 4, fault: "flip", from: "wallops", bits: [100] }];
    const outcome = run("7s", script, { nodes: { host: {}, wallops: { responseTime: "0s" } } });
    expect(outcome.notes("input-given-up")).toMatchObject([{ tries: 4 }]);
  });

  test("at an error rate of 1e-5 damages the share that theory gives, and every such block is retried or given up", () => {
    const { trace, metrics, violations } = run("4h", [], { seed: 5, media: { line: { bitErrorRate: 1e-5 } } });
    const theory = 1 - (1 - 1e-5) ** 2832;
    expect(Math.abs(metrics.damagedBlockShare - theory)).toBeLessThan(
      3 * Math.sqrt((theory * (1 - theory)) / metrics.blocksSent),
    );
    const isFate = (event) => /^block-(retransmitted|given-up|acknowledged)$/.test(event.what);
    const fates = trace.flatMap((event, index) => {
      const isBlock = event.from === "host" && event.bytes.length === 708;
      return isBlock && event.damaged ? [trace.slice(index, index + 30).find(isFate).what] : [];
    });
    expect(fates).toHaveLength(metrics.blocksDamaged);
    expect(fates).not.toContain("block-acknowledged");
    expect(violations).toEqual([]);
  });
});

describe("the driver", () => {
  const statusAfter = (script) =>
    run("6s", [host("3s", "hold"), ...script, host("5.9s", "table")]).results.at(-1).value.lines[0];
  const diagnose = host("4s", "diagnose", { text: "X".repeat(60) });

  test.each([
    ["a whole answer", [], 3, 0],
    ["lost carrier", [{ at: "3.9s", fault: "cut" }], 1, 0o1],
    ["a gap in the answer", [{ at: "4.25s", fault: "cut", for: "60ms" }], 1, 0o5],
    ["no answer", [loseAnswers("3.9s", 1)], 1, 0o6],
    ["a parity error", [{ at: "3.9s", fault: "flip", from: "wallops", bits: [100] }], 1, 0o7],
  ])("reports %s in the I/O table", (_, faults, status, error) => {
    expect(statusAfter([...faults, diagnose])).toMatchObject({ status, error });
  });

  test("stops, starts and restarts, signing on each time", () => {
    const outcome = run("29s", [
      host("3s", "stop"),
      host("4s", "table"),
      host("10s", "start"),
      host("11s", "table"),
      host("21s", "restart"),
    ]);
    expect(outcome.results.filter((result) => result.do === "table").map(({ value }) => value.control)).toEqual([3, 1]);
    expect(outcome.frames.filter(({ start }) => start > 3e9 && start < 10e9)).toEqual([]);
    expect(outcome.notes("signed-on", "host").map(({ t }) => Math.floor(t / 1e9))).toEqual([0, 10, 21]);
    expect(outcome.violations).toEqual([]);
  });

  test("counts errors by type across a power cut, and stays down after a fatal one", () => {
    const powerCut = { at: "3s", fault: "power-off", node: "host", for: "1s" };
    const outcome = run("20s", [
      loseAnswers("0.6s", 2),
      powerCut,
      host("7s", "break", { error: "multiplexer-status" }),
      host("19s", "errors"),
    ]);
    expect(outcome.results.at(-1).value).toEqual({
      fatal: { "multiplexer-status": 1 },
      nonFatal: { "phase-timeout": 2 },
    });
    expect(outcome.frames.at(-1).t).toBeLessThan(7e9);
  });

  test("refuses a table that names no multiplexer", () => {
    const outcome = run("6s", [host("3s", "stop"), host("4s", "poke", { word: 1, octal: "3" }), host("5s", "start")]);
    expect(errorsOf(outcome)).toEqual(["no-multiplexer-file"]);
    expect(outcome.results.at(-1).ok).toBe(false);
  });

  test("a buffer that is too short for the first sign-on is one fatal error", () => {
    const outcome = run("9s", [host("0s", "poke", { word: 3, octal: "10" })]);
    expect([errorsOf(outcome), outcome.notes("mode").at(-1).mode]).toEqual([["buffer-length"], "failed"]);
  });

  test("sign-ons that fail at once, with no time allowed for a lost carrier, let the sweeps go on", () => {
    const noTime = host("0s", "poke", { word: 4, octal: "00240001000000000000" });
    const outcome = run("9s", [noTime, { at: "0s", fault: "cut" }]);
    expect(new Set(errorsOf(outcome))).toEqual(new Set(["lost-carrier"]));
    expect([outcome.notes("sweep").length, outcome.notes("sweep-overrun")]).toEqual([3, []]);
  });

  test("a poke warns of the fields that the next exchange writes over, and the others last", () => {
    const [kk, jj, table] = run("8s", [
      host("3.9s", "poke", { word: 4, octal: "00240001014400000000" }),
      host("3.9s", "poke", { word: 4, octal: "00240001020000000000" }),
      host("7.9s", "table"),
    ]).results.map(({ value }) => value);
    expect(kk.warning).toMatch(/^KK \(phaseMs\) will not last.*responseTimeout/);
    expect(jj.warning).toBeUndefined();
    expect(table.lines[0]).toMatchObject({ lineErrorMs: 0o200, phaseMs: 187 });
  });

  test("shows a line's buffer, and both messages that passed through it", () => {
    const { results } = run("1s", [
      host("90ms", "hold"),
      host("0.3s", "diagnose", { text: "HI" }),
      host("0.9s", "buffers"),
    ]);
    const { address, words, sent, received } = results.at(-1).value;
    expect([address, words[0]]).toEqual(["100", "00010160" + "0361" + "0023" + "0310"]);
    expect([sent.message, received.message]).toEqual(['DIAGNOSTIC WRITE 161, "HI"', 'READ 161, "HI"']);
  });

  test("drives eight lines at once, and no more", () => {
    const sites = (count) => ({
      nodes: {
        host: {},
        ...Object.fromEntries(Array.from({ length: count }, (_, index) => [`site-${index}`, { type: "wallops" }])),
      },
    });
    expect(run("3.9s", [], sites(8)).metrics.blocksAcknowledged).toBe(24);
    expect(() => run("1s", [], sites(9))).toThrow("the driver has 8 lines");
  });
});

describe("the traffic", () => {
  test("reaches Wallops as a picture of 40 aircraft that stay within 40 n. mi.", () => {
    const outcome = run("1h", [{ at: "3s", every: "1min", node: "wallops", do: "picture" }], {
      nodes: { host: { aircraft: 40 }, wallops: {} },
    });
    expect(new Set(outcome.results.map(({ value }) => value.aircraft.length))).toEqual(new Set([40]));
    const ranges = outcome.results.flatMap(({ value }) =>
      [value.boeing, ...value.aircraft].map(({ x, y }) => Math.hypot(x, y)),
    );
    expect(Math.max(...ranges)).toBeLessThan(40);
    expect(new Set(ranges).size).toBeGreaterThan(2000);
  });

  test("a controller's message reaches the 737, and its echo is verified", () => {
    const outcome = run("30s", [host("1s", "instruct", { instruction: "speed", value: 250 }), host("29s", "status")]);
    expect(outcome.notes("echo-verified").map(({ serial }) => serial)).toContain(outcome.results[0].value.serial);
    expect(outcome.results[1].value.boeing.track.speed).toBeGreaterThan(210);
  });

  test("the 737 flies on as it was cleared through a power cut at Wallops, and is never shown where it is not", () => {
    const boeingAfter = (...faults) =>
      run("71s", [
        host("1s", "instruct", { instruction: "heading", value: 200 }),
        host("50s", "hold"),
        ...faults,
        host("70s", "start"),
        { at: "70.4s", node: "wallops", do: "picture" },
      ]).results.at(-1).value.boeing;
    const powerCut = { at: "55s", fault: "power-off", node: "wallops", for: "9s" };
    const diskError = { at: "54s", fault: "disk-error", node: "wallops" };
    const undisturbed = boeingAfter();
    expect(undisturbed.heading).not.toBe(30);
    expect(boeingAfter(powerCut)).toEqual(undisturbed);
    expect(boeingAfter({ ...diskError, for: "12s" }, powerCut)).toEqual(undisturbed);
    expect(boeingAfter(diskError, powerCut)).toBeNull();
  });

  test("the console runs commands by name and explains mistakes", () => {
    const type = (line) => host("1s", "console", { line });
    const printed = run("2s", [type("TRAFFIC 12"), type("trafic")]).notes("terminal");
    expect(printed.map(({ text }) => text)).toEqual([
      "aircraft: 12\n",
      expect.stringContaining('did you mean "traffic"?'),
    ]);
  });
});
