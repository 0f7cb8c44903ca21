/** The verdict on a scenario's real programs, from how they end and what they print. */
import type { Check } from "../network/definition.ts";
import { BUILT_IN } from "../scenario/check-names.ts";
import { guestOf, hasGuests } from "../scenario/guests.ts";
import type { Scenario } from "../scenario/scenario.ts";
import { driverEnableCheck } from "./driver-enable.ts";
import { firmwareChecks } from "./firmware-checks.ts";
import { guestTitle } from "./guest-words.ts";
import { printedLine, quoted } from "./printed-line.ts";
import { exitCheck } from "./program-exit.ts";
import { recoveryCheck } from "./program-recovers.ts";

const patternsOf = ({ nodes }: Scenario, field: "prints" | "never") =>
  new Map(
    nodes.flatMap((node) => {
      const pattern = guestOf(node)?.[field];
      return pattern === undefined ? [] : [[node.name, new RegExp(pattern)]];
    }),
  );

function outputCheck(scenario: Scenario): Check {
  return {
    name: BUILT_IN.programOutput,
    summary: "A real program or firmware prints what it must, and nothing that it must not",
    judges: "a line under `never`, or a program under `prints`",
    wireOnly: true,
    start({ report, judged }) {
      const awaited = patternsOf(scenario, "prints");
      const forbidden = patternsOf(scenario, "never");
      return {
        event(event) {
          const line = printedLine(event);
          if (line === undefined || event.type !== "note") return;
          if (awaited.get(event.node)?.test(line) && awaited.delete(event.node)) judged();
          // A program that is asked to leave may complain of it, and that is no fault of the run.
          if (event.stopping || !forbidden.has(event.node)) return;
          judged();
          if (forbidden.get(event.node)?.test(line))
            report(`${guestTitle(scenario, event.node)} printed ${quoted(line)}`);
        },
        finish() {
          for (const [node, pattern] of awaited) {
            judged();
            report(`${guestTitle(scenario, node)} never printed a line that matches ${pattern}`);
          }
        },
      };
    },
  };
}

export function programChecks(scenario: Scenario): Check<Record<string, unknown>>[] {
  if (!hasGuests(scenario)) return [];
  const programs = scenario.nodes.flatMap(({ name, exec }) => (exec ? name : []));
  const hasPatterns = patternsOf(scenario, "prints").size + patternsOf(scenario, "never").size > 0;
  return [
    programs.length > 0 && exitCheck(programs),
    hasPatterns && outputCheck(scenario),
    recoveryCheck(scenario),
    driverEnableCheck(scenario),
    ...firmwareChecks(scenario),
  ].filter((check) => !!check);
}
