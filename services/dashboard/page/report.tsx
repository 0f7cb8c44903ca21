/** The script of the HTML report, which finds its data in the same file. */
import { render } from "preact";
import { useState } from "preact/hooks";
import { required } from "../../../shared/kernel/assert.ts";
import type { FrameEvent } from "../../../shared/kernel/trace.ts";
import { type Entry, frameKey, type Report } from "../model.ts";
import { emptyShelves, sortOf } from "../retention.ts";
import { counted, formatNumber, formatTime } from "./common/format.ts";
import { Brand, Facts, Tabs } from "./common/parts.tsx";
import { ThemeButton, Themed } from "./common/theme.tsx";
import { useFocus } from "./wire/focus.ts";
import { Frames } from "./wire/frames.tsx";
import { Metrics } from "./wire/metrics.tsx";
import type { Past } from "./wire/past.ts";
import { Timeline } from "./wire/timeline.tsx";
import { Verdict, Violations } from "./wire/violations.tsx";

function pastOf({ entries, decoded, gaps, fromNs, toNs }: Report): Past {
  const shelves = emptyShelves();
  for (const entry of entries) {
    const { event } = entry;
    shelves[sortOf(event)].push(
      event.type === "frame" ? { ...entry, summary: decoded[frameKey(event)]?.summary } : entry,
    );
  }
  return { shelves, gaps, fromNs, toNs };
}

function Heading({ report }: { report: Report }) {
  const { outline, seed, fromNs, toNs, frames, digest, version, omitted, violations } = report;
  const facts = {
    scenario: outline.scenario.name,
    seed,
    "virtual time": `${formatTime(fromNs)} to ${formatTime(toNs)}`,
    frames: formatNumber(frames),
    version: version ?? "unknown",
    digest: digest ? <code>{digest}</code> : "none: the record was cut off",
  };
  return (
    <div class="heading report">
      <div class="title">
        <h1>
          {outline.title} <Verdict counts={violations} />
        </h1>
        <p>{outline.scenario.summary ?? outline.summary}</p>
      </div>
      <Facts values={facts} />
      {omitted > 0 && (
        <p class="notice">
          This run is long, so {counted(omitted, "event")} in the hatched stretches are left out. Metrics count them
          all. To see a stretch in full, export it with <code>--from</code> and <code>--to</code>.
        </p>
      )}
    </div>
  );
}

function ReportPage({ report, past }: { report: Report; past: Past }) {
  const { outline, samples, violations, decoded } = report;
  const count = violations.known + violations.unknown;
  const [tab, setTab] = useState(count > 0 ? "violations" : "frames");
  const focus = useFocus(past, false);
  const decode = async (frame: FrameEvent) => required(decoded[frameKey(frame)], "the frame's fields");
  const show = (entry: Entry) => {
    focus.reveal(entry);
    setTab("frames");
  };
  const tabs = [
    { id: "frames", label: "Frames", content: <Frames outline={outline} focus={focus} decode={decode} /> },
    { id: "metrics", label: "Metrics", content: <Metrics outline={outline} samples={samples} /> },
    {
      id: "violations",
      label: "Violations",
      count,
      content: <Violations outline={outline} entries={past.shelves.violation} counts={violations} onShow={show} />,
    },
  ];
  return (
    <>
      <header class="top">
        <span class="brand">
          <Brand />
        </span>
        <span class="muted">Report of a run</span>
        <span class="end">
          <ThemeButton />
        </span>
      </header>
      <main class="stack">
        <Heading report={report} />
        <Timeline outline={outline} focus={focus} onPick={() => setTab("frames")} />
        <Tabs tabs={tabs} current={tab} onChange={setTab} />
      </main>
    </>
  );
}

const report: Report = JSON.parse(document.getElementById("report")?.textContent ?? "");

render(
  <Themed>
    <ReportPage report={report} past={pastOf(report)} />
  </Themed>,
  required(document.getElementById("app") ?? undefined, "the page's root"),
);
