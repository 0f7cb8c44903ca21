/** A record as one HTML file: the dashboard's own timeline, frames, metrics and violations, and their data. */
import { readAsset } from "./assets.ts";
import type { Excerpt } from "./excerpt.ts";
import { reportOf } from "./report.ts";
import { standalonePage } from "./standalone.ts";

export function* htmlReport(excerpt: Excerpt): Generator<string> {
  const report = reportOf(excerpt);
  yield standalonePage({
    title: `${excerpt.scenario.name} · Multidrop report`,
    fallback: `This report of ${report.frames} frames on ${report.outline.title} needs JavaScript.`,
    script: readAsset("report.js"),
    data: report,
  });
}
