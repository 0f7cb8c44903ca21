/** What `run` makes of its verdict: the text, the exit status and the JUnit file. */
import { Option } from "commander";
import type { Summary } from "../../shared/engine/summary.ts";
import { formatClock } from "../../shared/kernel/time.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import type { Outcome } from "../../shared/text/junit.ts";
import { writeJunit } from "./junit.ts";
import { EXIT, reportRun, tell } from "./output.ts";

export interface VerdictOptions {
  readonly json?: boolean;
  readonly strict?: boolean;
  readonly junit?: string;
}

export const strictOption = () => new Option("--strict", "also fail for a warning, or if no check judged anything");

const failure = (check: string, message: string): Outcome => ({ check, fails: true, message, lines: [message] });

export async function giveVerdict(
  scenario: Scenario,
  running: Promise<Summary>,
  options: VerdictOptions,
): Promise<void> {
  const summary = await running;
  const { seed, digest, checks, violations, warnings = [] } = summary;
  const objections = options.strict ? warnings.map((warning) => failure("strict", warning)) : [];
  reportRun(summary, options.json);
  if (objections.length > 0) {
    tell("FAILED under --strict.");
    process.exitCode = EXIT.failed;
  }
  if (options.junit === undefined) return;
  const outcomes = violations.map(({ t, check, message, known }) => ({
    check,
    fails: !known,
    message,
    lines: [`${formatClock(t)}  ${message}`],
  }));
  writeJunit(options.junit, {
    command: "run",
    network: scenario.network.name,
    properties: { seed, digest },
    checks,
    outcomes: [...outcomes, ...objections],
  });
}
