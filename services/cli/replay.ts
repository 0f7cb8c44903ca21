import type { Command } from "commander";
import { formatClock } from "../../shared/kernel/time.ts";
import { RecordReader } from "../../shared/record/reader.ts";
import { loadRecordedScenario } from "../scenarios.ts";
import { type ReplayReport, replay } from "../wire/replay.ts";
import { jsonOption, moduleOption } from "./options.ts";
import { EXIT, print, printJson } from "./output.ts";
import { withClockProgress } from "./progress.ts";

function verdict(report: ReplayReport): string[] {
  const { match, cutOff, frames, durationNs, digest, recordedDigest, recordedVersion, version, firstDifference } =
    report;
  const lines = cutOff ? [`The record was cut off, so it was replayed as far as it is whole.`] : [];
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
  if (firstDifference) {
    lines.push(
      `First difference, at line ${firstDifference.line} of the trace:`,
      `  recorded  ${firstDifference.recorded ?? "(the end)"}`,
      `  replayed  ${firstDifference.replayed ?? "(the end)"}`,
    );
  }
  if (report.failedChunk) {
    const { firstLine, lines: length } = report.failedChunk;
    lines.push(
      `Lines ${firstLine + 1} to ${firstLine + length} of the trace do not have the digest that they had live.`,
    );
  }
  return [...lines, `recorded digest ${recordedDigest ?? "(none)"}`, `replayed digest ${digest}`];
}

export function register(program: Command): void {
  program
    .command("replay")
    .description("run a record again in one process, and compare digests")
    .argument("<dir>", "a record")
    .addOption(jsonOption())
    .addOption(moduleOption())
    .action(async (folder: string, options: { json?: boolean; module: string[] }) => {
      const record = new RecordReader(folder);
      const scenario = await loadRecordedScenario(record, options.module);
      const report = await withClockProgress(record.summary?.durationNs ?? scenario.durationNs, (onProgress) =>
        replay(record, scenario, onProgress),
      );
      if (options.json) printJson(report);
      else print(...verdict(report));
      if (!report.match) process.exitCode = EXIT.failed;
    });
}
