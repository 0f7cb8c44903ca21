/** What `run` makes of its verdict: the text, the exit status and the JUnit file. */
import { Option } from "commander";
import { checkList } from "../../shared/engine/check-plan.ts";
import type { Summary } from "../../shared/engine/summary.ts";
import { messageOf } from "../../shared/kernel/errors.ts";
import { formatClock } from "../../shared/kernel/time.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { emptiness } from "../../shared/text/coverage.ts";
import type { Outcome, Suite } from "../../shared/text/junit.ts";
import { warningLines } from "../../shared/text/verdict.ts";
import { reportFailure } from "./failure.ts";
import { writeJunit } from "./junit.ts";
import { EXIT, print, reportRun, tell } from "./output.ts";

export interface VerdictOptions {
  readonly json?: boolean;
  readonly strict?: boolean;
  readonly junit?: string;
}

export const strictOption = () => new Option("--strict", "also fail for a warning, or if no check judged anything");

const failure = (check: string, message: string): Outcome => ({ check, fails: true, message, lines: [message] });

function outcomesOf({ violations, violationCount, abandoned, warnings }: Summary): Outcome[] {
  const unlisted = violationCount - violations.length;
  const remarks = [
    ...warningLines(warnings),
    ...(unlisted > 0 ? [`${unlisted} more violations are in the trace`] : []),
  ];
  return [
    ...violations.map(({ t, check, message, known }) => ({
      check,
      fails: !known,
      message,
      lines: [`${formatClock(t)}  ${message}`],
    })),
    abandoned === undefined ? { check: "run", fails: false, message: "", lines: remarks } : failure("run", abandoned),
  ].filter(({ lines }) => lines.length > 0);
}

/** A run that throws leaves a JUnit file too, so that CI never reads an earlier run's. */
export async function giveVerdict(
  scenario: Scenario,
  running: Promise<Summary>,
  options: VerdictOptions,
): Promise<void> {
  const { json, strict, junit } = options;
  const write = (parts: Pick<Suite, "checks" | "outcomes" | "properties">) =>
    junit === undefined || writeJunit(junit, { command: "run", network: scenario.network.name, ...parts });
  const summary = await running.catch((error: unknown) => {
    const skipped = checkList(scenario).ran.map((name) => ({ name, reason: "the run could not go on" }));
    try {
      write({
        properties: { seed: scenario.seed },
        checks: { ran: [], skipped },
        outcomes: [failure("run", messageOf(error))],
      });
    } catch (unwritten) {
      // A failure to write the file must not hide why the run ended.
      reportFailure(unwritten);
    }
    throw error;
  });
  const { seed, digest, checks, warnings = [] } = summary;
  const objections = strict ? [...warnings, emptiness(checks) ?? []].flat() : [];
  reportRun(summary, json);
  if (objections.length > 0) {
    (json ? tell : print)(`FAILED under --strict: ${objections.join("; ")}`);
    process.exitCode = EXIT.failed;
  }
  write({
    properties: { seed, digest },
    checks,
    outcomes: [...outcomesOf(summary), ...objections.map((text) => failure("strict", text))],
  });
}
