/** The checks on what a microcontroller's firmware does to its own chip. */
import { FIRMWARE_NOTES } from "../kernel/guest.ts";
import type { Check } from "../network/definition.ts";
import { BUILT_IN } from "../scenario/check-names.ts";
import { firmwareNodes } from "../scenario/guests.ts";
import type { Scenario } from "../scenario/scenario.ts";
import { recurrences } from "./recurrences.ts";

function noteCheck(boards: readonly string[], name: string, note: string, summary: string): Check {
  return {
    name,
    summary,
    judges: "a board's firmware, over the whole run",
    wireOnly: true,
    start({ report, judged }) {
      const reportRecurring = recurrences(report);
      return {
        event(event) {
          if (event.type !== "note" || event.what !== note || !boards.includes(event.node)) return;
          reportRecurring(`${event.node} ${event.cause}`, `the firmware of ${event.node} ${event.text}`);
        },
        finish() {
          for (const _ of boards) judged();
        },
      };
    },
  };
}

export function firmwareChecks(scenario: Scenario): Check[] {
  const boards = firmwareNodes(scenario);
  if (boards.length === 0) return [];
  const stays = "Firmware keeps its stack out of its variables, and runs nothing but its own code";
  return [
    noteCheck(boards, BUILT_IN.firmwareCrash, FIRMWARE_NOTES.crash, stays),
    noteCheck(boards, BUILT_IN.watchdogReset, FIRMWARE_NOTES.watchdog, "No watchdog resets its chip"),
  ];
}
