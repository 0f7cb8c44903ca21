/** What a report is of, and the verdict of its whole run. */
import type { Report, Synopsis } from "../../../../shared/report/model.ts";
import { doubtOf, omissionLines } from "../../../../shared/text/coverage.ts";
import { counted, formatNumber, formatTime } from "../common/format.ts";
import { Badge, Facts, type Tone } from "../common/parts.tsx";

/** A command may hold a whole script, and the scenario has it in full. */
const MAX_FACT = 100;

export const hasTrace = (data: Report | Synopsis): data is Report => "entries" in data;

function standingOf({ verdict, checks }: Synopsis): [Tone, string] {
  const { ok, violationCount, abandoned, cutOff, ended, warnings } = verdict;
  if (abandoned !== undefined) return ["bad", "abandoned"];
  if (!ok) return ["bad", `failed with ${counted(violationCount, "violation")}`];
  if (cutOff) return ["bad", "cut off"];
  const doubt = doubtOf({ known: violationCount, checks, warnings });
  if (doubt) return ["warn", doubt];
  return ended ? ["good", "checks hold"] : ["idle", "checks hold so far"];
}

function excerptNotice({ excerpt, fromNs, toNs, verdict }: Report): string | undefined {
  if (!excerpt) return undefined;
  const without = excerpt.otherMedia.length > 0 ? `, without the frames on ${excerpt.otherMedia.join(", ")}` : "";
  const first = verdict.violations.find(({ known }) => !known);
  return [
    `This is an excerpt: ${formatTime(fromNs)} to ${formatTime(toNs)} of a run of ${formatTime(excerpt.endNs)}${without}.`,
    "The verdict is the whole run's, and the metrics count from its start.",
    ...(first ? [`It first failed at ${formatTime(first.t)}, by ${first.check}.`] : []),
  ].join(" ");
}

function noticesOf(data: Report | Synopsis): string[] {
  const { abandoned, cutOff, ended, warnings = [] } = data.verdict;
  const isRunning = hasTrace(data) && !ended && !cutOff && abandoned === undefined;
  return [
    hasTrace(data) && excerptNotice(data),
    abandoned !== undefined && `The run was abandoned: ${abandoned}`,
    cutOff && "The record was cut off, so the run has no verdict.",
    isRunning && "The run had not ended when this was saved, so its verdict is not final.",
    !!data.firstLine &&
      `The record was saved with --recent, and lacks its first ${counted(data.firstLine, "event")}. The verdict covers them; the frames, the metrics, the legend and the digest do not.`,
    ...warnings.map((warning) => `Warning: ${warning}`),
    ...omissionLines(data.checks),
  ].filter((notice) => typeof notice === "string");
}

function factsOf(data: Report | Synopsis) {
  const { outline, seed, digest, version, finding, rerun, guests } = data;
  const { name } = outline.scenario;
  // A record of a finding is named for that, and not for the file that it came from.
  const source = rerun.origin?.endsWith(`${name}.yaml`)
    ? rerun.origin
    : [name, rerun.origin ?? []].flat().join(", from ");
  const programs = guests.map(({ node, command = "firmware" }) => `${node}: ${command}`).join("; ");
  return {
    ...(finding ? { "found in": rerun.origin ?? finding.foundIn } : { scenario: source }),
    ...(guests.length > 0 && { programs: programs.length > MAX_FACT ? `${programs.slice(0, MAX_FACT)}…` : programs }),
    seed,
    ...(hasTrace(data) && {
      "virtual time": `${formatTime(data.fromNs)} to ${formatTime(data.toNs)}`,
      frames: formatNumber(data.frames),
    }),
    ...(version && { version }),
    ...(digest && { digest: <code>{digest}</code> }),
  };
}

export function Heading({ data }: { data: Report | Synopsis }) {
  const { outline, finding } = data;
  const [tone, standing] = standingOf(data);
  const isExcerpt = hasTrace(data) && data.excerpt !== undefined;
  return (
    <div class="heading report">
      <div class="title">
        <h1>
          {finding ? `Finding: ${outline.scenario.name}` : outline.title}{" "}
          <Badge tone={tone}>{isExcerpt ? `whole run: ${standing}` : standing}</Badge>
          {isExcerpt && <Badge tone="idle">excerpt</Badge>}
        </h1>
        <p>{finding ? outline.title : (outline.scenario.summary ?? outline.summary)}</p>
      </div>
      <Facts values={factsOf(data)} />
      {noticesOf(data).map((notice) => (
        <p class="notice" key={notice}>
          {notice}
        </p>
      ))}
    </div>
  );
}
