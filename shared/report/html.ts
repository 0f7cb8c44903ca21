/** A record as one HTML file: its synopsis, and the dashboard's own timeline, frames, metrics and violations. */
import { readAsset } from "./assets.ts";
import type { Excerpt } from "./excerpt.ts";
import type { Report, Synopsis } from "./model.ts";
import { reportOf } from "./report.ts";
import { standalonePage } from "./standalone.ts";
import { synopsisOf } from "./synopsis.ts";

/** A finding without a record has a synopsis alone. */
export function reportPage(data: Report | Synopsis): string {
  const { outline, story } = data;
  const failure = story ? ` It shows ${story.violation.check}: ${story.violation.message}` : "";
  return standalonePage({
    title: `${outline.scenario.name} · Multidrop report`,
    fallback: `This report of a run of ${outline.title} needs JavaScript.${failure}`,
    script: readAsset("report.js"),
    data,
  });
}

export function* htmlReport(excerpt: Excerpt): Generator<string> {
  yield reportPage(reportOf(excerpt, synopsisOf(excerpt)));
}
