/** A verdict says how much it vouches for. */
import { expect, test } from "vitest";
import { defineNetwork } from "../../../services/library/index.ts";
import { NETWORKS } from "../../../services/networks/index.ts";
import { LocalLink } from "../../../shared/engine/local-link.ts";
import { Run } from "../../../shared/engine/run.ts";
import { resolveScenario } from "../../../shared/scenario/resolve.ts";
import { withPlannedEnd, writeScenario } from "../../../shared/scenario/scenario.ts";
import { verdictText } from "../../../shared/text/verdict.ts";
import { GUEST, timetable, withGuests } from "../../support/guests.ts";
import { simulate } from "../../support/simulate.ts";

const SECOND = 1e9;
const read = { at: "100ms", every: "1s", node: "master", do: "read", args: { slave: 17 } };
const POLLING = { network: "rs485", duration: "4s", script: [read] };
const lastLine = ({ summary }) => verdictText(summary).at(-1);

test("each check's count is in the summary and the text, and those with none are named", () => {
  const run = simulate(POLLING);
  expect(run.summary.checks.judged).toMatchObject({ "one-talker": 8, "reply-fits": 4, "broadcast-unanswered": 0 });
  expect(verdictText(run.summary)[0]).toContain("one-talker (8), ");
  expect(lastLine(run)).toBe("Every check held. There was nothing to judge for broadcast-unanswered, request-valid.");
});

test("no check is said to hold of a run in which nothing happened", () => {
  expect(lastLine(simulate({ network: "rs485", duration: "1s" }))).toBe("No check had anything to judge.");
});

test("a check that does not count vouches for nothing, though its violations are counted", () => {
  const withCheck = (finish) => {
    const checks = [{ name: "mine", summary: "", start: ({ report }) => ({ finish: () => finish(report) }) }];
    return simulate({ network: "case", duration: "1s" }, [
      defineNetwork({ ...NETWORKS.at(-1), name: "case", variant: undefined, checks }),
    ]);
  };
  const silent = withCheck(() => {});
  expect([silent.summary.checks.judged, lastLine(silent)]).toEqual([
    { mine: null },
    expect.stringContaining('give mine "judges"'),
  ]);
  expect(withCheck((report) => report("no")).summary.checks.judged).toEqual({ mine: 1 });
});

test("the counts go on across a restart", () => {
  const scenario = resolveScenario(POLLING, NETWORKS);
  const first = new Run(scenario, new LocalLink(scenario));
  first.advanceNow(2 * SECOND);
  const second = new Run(scenario, new LocalLink(scenario), [], { checkpoint: first.checkpoint, disks: first.disks });
  second.advanceNow(4 * SECOND);
  expect(second.tally.verdict(second).checks.judged["reply-fits"]).toBe(4);
});

test("script entries that a shortened run never reached stand beside its verdict", () => {
  const scenario = resolveScenario({ ...POLLING, script: [read, { ...read, at: "3s" }] }, NETWORKS);
  expect(verdictText(simulate(withPlannedEnd(scenario, SECOND)).summary).slice(1)).toEqual([
    "Left out: the run ended before 1 of the script's 2 entries",
    expect.stringMatching(/^The checks that ran held/),
  ]);
});

test("`allow` keeps a check's violations from failing the run, and no other's", () => {
  const failing = { ...POLLING, script: [{ ...read, times: 1, expect: { value: [1] } }], allow: ["Expect"] };
  const written = writeScenario(resolveScenario(failing, NETWORKS));
  const { summary } = simulate(written);
  expect(summary).toMatchObject({ ok: true, violations: [{ check: "expect", known: true, allowed: true }] });
  expect(verdictText(summary)).toContain("1 violation, all allowed by the scenario:");
  expect(simulate({ ...written, bounds: { replies: { min: 9 } } }).summary.ok).toBe(false);
});

test.each(["reqest-valid", "crash"])("`allow` refuses %s", (check) => {
  expect(() => simulate({ ...POLLING, allow: [check] })).toThrow(`allow: unknown check "${check}"`);
});

const ASAN = "==42==ERROR: AddressSanitizer: heap-use-after-free on address 0x6020";
const UBSAN = "main.c:3:41: runtime error: signed integer overflow";
const exitMessages = (events, stop = []) =>
  simulate(
    withGuests({ nodes: { a: GUEST } }, { a: timetable([1, ...events]) }, () => ({ stop: () => ({ events: stop }) })),
  ).violations.map(({ message }) => message);
const print = (line) => ({ print: `${line}\n` });

test.each([
  [[print(ASAN), print("==42==ABORTING"), { exited: { code: 1 } }], [], `status 1, after printing "${ASAN}"`],
  [[print("panic: no reply"), print("main.go:9"), { exited: { code: 2 } }], [], 'after printing "panic: no reply"'],
  [[print(UBSAN), { exited: { code: 0 } }], [], `a sanitizer in the program of a reported "${UBSAN}"`],
  [[print(UBSAN)], [], "a sanitizer in the program of a reported"],
  [[], [print("==42==ERROR: LeakSanitizer: detected memory leaks"), { exited: { code: 23 } }], "LeakSanitizer"],
])("a report of a bug fails the run once, whatever the status: %#", (events, stop, said) => {
  expect(exitMessages(events, stop)).toEqual([expect.stringContaining(said)]);
});

test("a tool's words of a clean run, and a status after the end, fail nothing", () => {
  const clean = [
    print("==42== ERROR SUMMARY: 0 errors from 0 contexts"),
    print("==42==    definitely lost: 0 bytes in 0 blocks"),
  ];
  expect(exitMessages([], [...clean, { exited: { code: 1 } }])).toEqual([]);
});
