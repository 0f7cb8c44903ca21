/** A record as one HTML file: the dashboard's own timeline, frames, metrics and violations, and their data. */
import { createHash } from "node:crypto";
import { html, raw } from "hono/html";
import { readAsset } from "../dashboard/assets.ts";
import type { Excerpt } from "../export/excerpt.ts";
import { reportOf } from "./report.ts";

const sourceOf = (text: string) => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;

export function* htmlReport(excerpt: Excerpt): Generator<string> {
  const report = reportOf(excerpt);
  const script = readAsset("report.js");
  const style = readAsset("page.css");
  // Nothing runs but our own script, and nothing is fetched.
  const policy = `default-src 'none'; script-src ${sourceOf(script)}; style-src ${sourceOf(style)}`;
  // Without a "<", no text from the run can end its element.
  const data = JSON.stringify(report).replaceAll("<", "\\u003c");
  yield String(html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<title>${excerpt.scenario.name} · Multidrop report</title>
<style>${raw(style)}</style>
<div id="app"></div>
<noscript>This report of ${report.frames} frames on ${report.outline.title} needs JavaScript.</noscript>
<script type="application/json" id="report">${raw(data)}</script>
<script>${raw(script)}</script>
</html>
`);
}
