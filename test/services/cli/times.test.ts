/** Times on the command line: the forms that pages show, and `--for` against a scenario's own duration. */
import { expect, test } from "vitest";
import { excerptOf } from "../../../services/cli/excerpt.ts";
import { loadWithOverrides } from "../../../services/cli/options.ts";
import { formatTime } from "../../../services/dashboard/page/common/format.ts";
import { loadScenario, loadScenarioOfNode } from "../../../services/loader/scenarios.ts";
import { planSweep } from "../../../services/sweep/plan.ts";
import { formatClock, HOUR, MINUTE, SECOND } from "../../../shared/kernel/time.ts";
import { runToEnd } from "../../../shared/record/run-to-end.ts";
import { tempFolder } from "../../support/processes.ts";

async function windowsOfQuietRecord() {
  const out = tempFolder();
  await runToEnd(await loadScenario("modbus", ["script=[]", "duration=200h"]), { out });
  return async (from, to = from) => {
    const { fromNs, toNs } = await excerptOf(out, { from, to, module: [] });
    return [fromNs, toNs];
  };
}

test("a clock's time is a window of its last digit, and a duration is exact", async () => {
  const windowOf = await windowsOfQuietRecord();
  expect(await windowOf("10:00")).toEqual([600e9, 601e9 - 1]);
  expect(await windowOf("90:00")).toEqual([5400e9, 5401e9 - 1]);
  expect(await windowOf("0:01.250")).toEqual([1_250_000_000, 1_250_999_999]);
  expect(await windowOf(" 0:01.250300 ")).toEqual([1_250_300_000, 1_250_300_999]);
  expect(await windowOf("1:02:03.5")).toEqual([3723.5e9, 3723.6e9 - 1]);
  expect(await windowOf("1s", "1.5 s")).toEqual([1e9, 1.5e9]);
  for (const wrong of ["1:60", "1:60:00", "1:5", ":30", "1:00.", "0:01.1234567890", "1:00:00:00", "-0:01", "0:01s"]) {
    await expect(windowOf(wrong)).rejects.toThrow(`--from: "${wrong}" is not a time; write it like 10:00`);
  }
});

test("whatever form an event's time is shown in, that window holds the event", async () => {
  const windowOf = await windowsOfQuietRecord();
  for (const t of [0, 1_250_300_999, 10 * MINUTE - 1, 101 * HOUR + 123_456_789]) {
    for (const shown of [formatClock(t), ...[0, 1, 3, 6, 9].map((digits) => formatTime(t, digits))]) {
      const [fromNs, toNs] = await windowOf(shown);
      expect(fromNs <= t && t <= toNs && toNs - fromNs < SECOND, shown).toBe(true);
    }
  }
});

const LATE = ["duration=3s", "script=[{ at: 0:05, fault: jam }]"];

test("a longer --for makes room for a later fault, in a run, a sweep and a node's process", async () => {
  const faults = [];
  const scenario = await loadWithOverrides("modbus", { set: LATE, for: "0:10" });
  await runToEnd(scenario, { observers: [{ event: ({ type, t }) => type === "fault" && faults.push(t) }] });
  expect([scenario.durationNs, scenario.cutShort, faults]).toEqual([10 * SECOND, false, [5 * SECOND]]);
  const request = { given: "modbus", sets: LATE, references: [], seeds: 1, forNs: 10 * SECOND };
  expect(await planSweep(request)).toMatchObject({ planned: 1 });
  expect((await loadScenarioOfNode("modbus", LATE)).script).toEqual(scenario.script);
});

test("a shorter --for cuts the script short, and an entry beyond both ends is refused", async () => {
  const short = await loadWithOverrides("modbus", { set: [...LATE, "duration=6s"], for: "1s" });
  expect(short).toMatchObject({ durationNs: SECOND, cutShort: true, plannedEnd: true });
  await expect(loadWithOverrides("modbus", { set: LATE })).rejects.toThrow("is after the end of the run (3s)");
  for (const length of ["1s", "4s"]) {
    await expect(loadWithOverrides("modbus", { set: LATE, for: length })).rejects.toThrow(
      `is after both --for (${length}) and "duration" (3s)`,
    );
  }
});
