import { useLayoutEffect, useMemo } from "preact/hooks";
import { required } from "../../../shared/kernel/assert.ts";
import { type Entry, type FrameOnMedium, frameKey, type Report, type Synopsis } from "../../../shared/report/model.ts";
import { type Moment, violationMoment } from "../../../shared/report/moments.ts";
import { counted } from "./common/format.ts";
import { Tabs } from "./common/parts.tsx";
import { embeddedData, mount, Top } from "./common/shell.tsx";
import { Splitter } from "./common/splitter.tsx";
import { entryOf, pastOf, violationsOf } from "./report/entries.ts";
import { Heading, hasTrace } from "./report/heading.tsx";
import { Summary } from "./report/summary.tsx";
import { useFocus } from "./wire/focus.ts";
import { Frames } from "./wire/frames.tsx";
import { goTo, linkTo, splitAddress, useLink, useRoute } from "./wire/link.ts";
import { Metrics } from "./wire/metrics.tsx";
import { Timeline } from "./wire/timeline.tsx";
import { Violations } from "./wire/violations.tsx";

const SUMMARY = "summary";

/** A link that names a view, and no tab, is to the timeline. */
const firstRoute = ({ verdict, excerpt }: Report) =>
  (verdict.violationCount > 0 || !verdict.ok) && !excerpt && !splitAddress()[1] ? SUMMARY : "frames";

function ReportPage({ report }: { report: Report }) {
  const { outline, samples, verdict, decoded, story, omitted } = report;
  const past = useMemo(() => pastOf(report), []);
  const first = useMemo(() => firstRoute(report), []);
  const route = useRoute()[0] || first;
  const focus = useFocus(past, outline.faults, false);
  const isLost = useLink(focus);
  // Unlike a tab, a page is a step that Back undoes.
  const setTab = (name: string) => (route === SUMMARY ? location.assign(linkTo(`#/${name}`)) : goTo(`#/${name}`));
  const onShow = (entry: Entry) => {
    focus.reveal(entry);
    setTab("frames");
  };
  const violations = {
    outline,
    listed: useMemo(() => violationsOf(report, past), []),
    total: verdict.violationCount,
    onShow,
  };
  useLayoutEffect(() => {
    const opening = story && entryOf(past, violationMoment(story.violation));
    if (opening && route !== SUMMARY && !report.excerpt && !focus.selected && !splitAddress()[1]) focus.reveal(opening);
  }, [route === SUMMARY]);
  const opener = (moment: Moment) => {
    const entry = entryOf(past, moment);
    return entry && (() => onShow(entry));
  };
  const decode = async (frame: FrameOnMedium) => required(decoded[frameKey(frame)], "the frame's fields");
  const tabs = [
    { id: "frames", label: "Frames", content: <Frames outline={outline} focus={focus} decode={decode} /> },
    { id: "metrics", label: "Metrics", content: <Metrics outline={outline} samples={samples} /> },
    {
      id: "violations",
      label: "Violations",
      count: violations.total,
      content: <Violations {...violations} checks={report.checks} />,
    },
  ];
  return (
    <>
      <Top>
        <nav aria-label="Pages">
          <a href={linkTo(`#/${SUMMARY}`)} aria-current={route === SUMMARY ? "page" : undefined}>
            Summary
          </a>
          <a href={linkTo("#/frames")} aria-current={route === SUMMARY ? undefined : "page"}>
            Timeline
          </a>
        </nav>
      </Top>
      {route === SUMMARY && <Summary data={report} violations={violations} opener={opener} />}
      <main class="run-page" hidden={route === SUMMARY}>
        {route !== SUMMARY && <Heading data={report} />}
        {omitted > 0 && (
          <p class="notice">
            This run is long, so {counted(omitted, "event")} in the hatched stretches are left out. The metrics and the
            legend count them all. To see a stretch in full, export it with <code>--from</code> and <code>--to</code>.
          </p>
        )}
        {isLost && <p class="notice">What this link names is not in this report.</p>}
        <div class="panes">
          <Timeline outline={outline} focus={focus} onPick={() => setTab("frames")} />
          <Splitter name="timeline" />
          <Tabs tabs={tabs} current={route} onChange={setTab} />
        </div>
      </main>
    </>
  );
}

/** Of a finding whose run could not be recorded. */
function SynopsisPage({ synopsis }: { synopsis: Synopsis }) {
  const violations = { outline: synopsis.outline, listed: [], total: 0, onShow() {} };
  return (
    <>
      <Top />
      <Summary data={synopsis} violations={violations} opener={() => undefined} />
    </>
  );
}

const data = embeddedData<Report | Synopsis>();

mount(hasTrace(data) ? <ReportPage report={data} /> : <SynopsisPage synopsis={data} />);
