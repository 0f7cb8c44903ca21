import type { Command } from "commander";
import { InputError } from "../../shared/kernel/errors.ts";
import { formatClock } from "../../shared/kernel/time.ts";
import type { TraceEvent } from "../../shared/kernel/trace.ts";
import { openRecord } from "../../shared/record/open.ts";
import { type Difference, type ReplayReport, replay } from "../../shared/record/replay.ts";
import { USUAL_CAUSES } from "../../shared/text/verdict.ts";
import { allowingPrograms } from "../loader/programs.ts";
import { loadRecordedScenario } from "../loader/scenarios.ts";
import { addDebuggingOptions, type DebuggingOptions, debuggingFlag, withGdb, withProgramsIn } from "./debugging.ts";
import { jsonOption, moduleOption, RECORD_HELP } from "./options.ts";
import { EXIT, print, printJson } from "./output.ts";
import { withClockProgress } from "./progress.ts";

interface Options extends DebuggingOptions {
  readonly json?: boolean;
  readonly exec?: boolean;
  readonly module: string[];
}

/** How many events to keep after a difference: enough for a few frames, even if each is sent a character at a time. */
const EVENTS_KEPT = 2000;

const PATH_OR_ADDRESS = /\.?\/[\w./+-]+|0x[\da-f]+/g;

/** A program may print its own path or addresses, which change when it is moved or rebuilt. */
function differsOnlyInPlace({ recorded, replayed }: Difference): boolean {
  const [before, now] = [recorded, replayed].map((line) => line?.replace(PATH_OR_ADDRESS, ""));
  return before === now && !!before?.includes('"what":"terminal"');
}

function verdict(report: ReplayReport, hasModule: boolean, difference: readonly string[]): string[] {
  const { match, cutOff, frames, durationNs, digest, recordedDigest, recordedVersion, version, firstDifference } =
    report;
  const lines = cutOff ? [`The record was cut off, so it was replayed as far as it is whole.`] : [];
  if (report.abandoned !== undefined) lines.push(`The run was abandoned: ${report.abandoned}`);
  if (match)
    return [
      ...lines,
      `The replay matches the record: ${frames} frames in ${formatClock(durationNs)}.`,
      `digest ${digest}`,
    ];
  lines.push("The replay DIFFERS from the record.");
  if (recordedVersion && recordedVersion !== version) {
    lines.push(
      `It was recorded by version ${recordedVersion}, and this is ${version}; a fix may have changed the trace.`,
    );
  }
  if (hasModule) lines.push(USUAL_CAUSES, "Or it has changed since the record was made.");
  if (firstDifference) {
    lines.push(`First difference, at line ${firstDifference.line} of the trace:`, ...difference);
    if (differsOnlyInPlace(firstDifference)) {
      lines.push(
        "The program printed the same line with another path or address, as it does once it has been moved or rebuilt.",
        "To get the verdict without comparing, give the record's scenario.yaml to multidrop run.",
      );
    }
  }
  if (report.failedChunk) {
    const { firstLine, lines: length } = report.failedChunk;
    lines.push(
      `Lines ${firstLine + 1} to ${firstLine + length} of the trace do not have the digest that they had live.`,
    );
  }
  return [...lines, `recorded digest ${recordedDigest ?? "(none)"}`, `replayed digest ${digest}`];
}

async function replayRecord(given: string, options: Options): Promise<void> {
  const flag = debuggingFlag(options);
  if (flag && !options.exec) throw new InputError(`${flag} needs --exec, since a replay otherwise starts no program`);
  const record = await openRecord(given);
  const recorded = await loadRecordedScenario(record, options.module);
  const scenario = options.exec ? withProgramsIn(allowingPrograms(recorded), options.cwd) : recorded;
  const durationNs = record.summary?.durationNs ?? scenario.durationNs;
  const onward: TraceEvent[] = [];
  const keep = (event: TraceEvent) => onward.length < EVENTS_KEPT && onward.push(event);
  const report = await withGdb(scenario, options, (chosen) =>
    options.gdb === undefined
      ? withClockProgress(durationNs, (onProgress) => replay(record, chosen, onProgress, keep))
      : replay(record, chosen, undefined, keep),
  );
  if (options.json) printJson(report);
  else {
    const { firstDifference: first } = report;
    const difference = first
      ? (await import("../diff/replayed.ts")).differenceLines(record, scenario, first, onward)
      : [];
    print(...verdict(report, scenario.module !== undefined, difference));
  }
  if (!report.match) process.exitCode = EXIT.failed;
}

export function register(program: Command): void {
  const command = program
    .command("replay")
    .description("run a record again in one process, and compare digests")
    .argument("<record>", RECORD_HELP)
    .option(
      "--exec",
      "run the record's real programs again, instead of repeating what they did; this trusts its commands",
    )
    .addOption(jsonOption())
    .addOption(moduleOption());
  addDebuggingOptions(command).action(replayRecord);
}
