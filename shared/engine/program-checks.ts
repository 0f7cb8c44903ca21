/** The verdict on a scenario's real programs, from how they end and what they print. */
import type { Check } from "../network/definition.ts";
import { BUILT_IN } from "../scenario/check-names.ts";
import { guestNodes } from "../scenario/occupants.ts";
import type { Scenario } from "../scenario/scenario.ts";
import { driverEnableCheck } from "./driver-enable.ts";
import { printedLine, quoted } from "./printed-line.ts";
import { exitCheck } from "./program-exit.ts";
import { recoveryCheck } from "./program-recovers.ts";

const patternsOf = ({ nodes }: Scenario, field: "prints" | "never") =>
  new Map(nodes.flatMap(({ name, exec }) => (exec?.[field] === undefined ? [] : [[name, new RegExp(exec[field])]])));

function outputCheck(scenario: Scenario): Check {
  return {
    name: BUILT_IN.programOutput,
    summary: "A real program prints what it must, and nothing that it must not",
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
          if (forbidden.get(event.node)?.test(line)) report(`the program of ${event.node} printed ${quoted(line)}`);
        },
        finish() {
          for (const [node, pattern] of awaited) {
            judged();
            report(`the program of ${node} never printed a line that matches ${pattern}`);
          }
        },
      };
    },
  };
}

export function programChecks(scenario: Scenario): Check<Record<string, unknown>>[] {
  const programs = guestNodes(scenario);
  if (programs.length === 0) return [];
  const hasPatterns = scenario.nodes.some(({ exec }) => (exec?.prints ?? exec?.never) !== undefined);
  const optional = [hasPatterns && outputCheck(scenario), recoveryCheck(scenario), driverEnableCheck(scenario)];
  return [exitCheck(programs), ...optional.filter((check) => !!check)];
}
