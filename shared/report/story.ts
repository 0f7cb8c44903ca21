/** The few moments of a timeline that explain a failure, however long before it they lie. */
import { MILLISECOND, SECOND } from "../kernel/time.ts";
import type { TraceEvent } from "../kernel/trace.ts";
import { guestNodes } from "../scenario/guests.ts";
import type { Scenario } from "../scenario/scenario.ts";
import { counted } from "../text/counted.ts";
import { type Broken, type Moment, violationMoment } from "./moments.ts";
import { isReportMatter, mayBeginReport, provesReport, saysNothing, tellingLines } from "./stack-lines.ts";
import { Timeline } from "./timeline.ts";

/** Not counting crash reports. Scenes are taken in order of importance for as long as they fit. */
const MAX_MOMENTS = 24;
const LAST_MOMENTS = 6;
const LAST_LINES = 2;
const LAST_RESULTS = 2;
/** The first so many faults and the last so many are remembered. */
const FAULTS_KEPT = 5;
const AFTER_A_TOUCH = 3;
const AFTER_AN_END = 2;
const MAX_TEXT = 240;

/** A crash report is printed all at once, so these bound what belongs to it. */
const REPORT = { withinNs: 100 * MILLISECOND, lines: 2000 };

/** A longer time in which nothing happens is pointed out. */
const SILENCE_NS = 5 * SECOND;

const NOUNS = { frame: "frame", line: "line", fault: "fault", other: "other event" };

type Counts = Readonly<Record<keyof typeof NOUNS, number>>;

interface Entry {
  readonly moment: Moment;
  readonly number: number;
  /** Of all moments up to and including this one, so that a gap can say what it holds. */
  readonly counts: Counts;
  readonly previous: Moment | undefined;
}

const NONE: Counts = { frame: 0, line: 0, fault: 0, other: 0 };

const sortOf = ({ type }: Moment) => (type === "frame" || type === "line" || type === "fault" ? type : "other");

function keepLast<T>(items: T[], item: T, most: number): void {
  if (items.push(item) > most) items.shift();
}

/** Something that a fault did, with what came next. */
class Scene {
  readonly entries: Entry[];
  #wanted: number;
  #hasLine = false;

  constructor(entries: Entry[], wanted: number) {
    this.entries = entries;
    this.#wanted = wanted;
  }

  /** On a busy bus, what a program says of it may come many frames later. */
  follow(entry: Entry): void {
    const isLine = entry.moment.type === "line";
    if (this.#wanted-- > 0 || (isLine && !this.#hasLine)) this.entries.push(entry);
    this.#hasLine ||= isLine;
  }
}

/** A fault's start or end, and the first frame that a fault touched after a start. */
interface Turn {
  readonly entry: Entry;
  scene?: Scene;
}

function reportLines(report: readonly Entry[]): Entry[] {
  return tellingLines(report.map(({ moment }) => moment.text)).flatMap((index) => report[index] ?? []);
}

function gapBefore(entry: Entry, last: Entry | undefined): Moment[] {
  const { moment, number, counts, previous } = entry;
  const missing = number - (last?.number ?? 0) - 1;
  const t = last?.moment.t ?? 0;
  const quietNs = moment.t - (previous?.t ?? moment.t);
  const silence: Moment[] =
    quietNs < SILENCE_NS
      ? []
      : [{ t: moment.t - quietNs, type: "gap", text: `nothing for ${Math.round(quietNs / SECOND)} s` }];
  if (missing === 0) return silence;
  // The mark would take as much room as the one moment that it stands for.
  if (missing === 1 && previous) return [previous, ...silence];
  const parts = (Object.keys(NOUNS) as (keyof Counts)[]).flatMap((sort) => {
    const count = counts[sort] - (last?.counts ?? NONE)[sort] - Number(sortOf(moment) === sort);
    return count > 0 ? counted(count, NOUNS[sort]) : [];
  });
  return [{ t, type: "gap", text: parts.join(", ") }, ...silence];
}

const clipped = (moment: Moment): Moment =>
  moment.text.length <= MAX_TEXT || moment.type === "violation"
    ? moment
    : { ...moment, text: `${[...moment.text].slice(0, MAX_TEXT).join("")}…` };

/** Takes a timeline of any length in bounded memory. */
class Story {
  readonly #programs: ReadonlySet<string>;
  readonly #last: Entry[] = [];
  readonly #results: Entry[] = [];
  readonly #turns: Turn[] = [];
  /** By medium. */
  readonly #lastFrames = new Map<string | undefined, Entry>();
  /** By program: its last lines, its last frame, and so on. */
  readonly #lastSigns = new Map<string, Entry[]>();
  /** By node, the crash report that it printed last. */
  readonly #openReports = new Map<string | undefined, Entry[]>();
  #firstReport: Entry[] | undefined;
  #lastReport: Entry[] | undefined;
  #laterReport: Entry[] | undefined;
  #firstTouch: Scene | undefined;
  #lastTouch: Scene | undefined;
  #latest: Entry | undefined;
  #failure: Entry | undefined;
  #beforeFailure: Entry | undefined;
  #laterExit: Entry | undefined;

  constructor(programs: readonly string[]) {
    this.#programs = new Set(programs);
  }

  get hasFailed(): boolean {
    return this.#failure !== undefined;
  }

  /** After the failure, only a crash report still counts. */
  add(moment: Moment): void {
    if (moment.type === "note" || (moment.type === "line" && saysNothing(moment.text))) return;
    const entry = this.#enter(moment);
    if (moment.type === "line" && this.#isOfReport(entry)) return;
    if (this.#failure) {
      const report = this.#laterReport ?? this.#lastReport;
      const endsReport =
        moment.node === report?.[0]?.moment.node && moment.t - (report?.[0]?.moment.t ?? 0) <= REPORT.withinNs;
      if (moment.type === "exit" && endsReport) this.#laterExit ??= entry;
      return;
    }
    keepLast(this.#last, entry, LAST_MOMENTS);
    for (const scene of [...this.#turns.map((turn) => turn.scene), this.#firstTouch, this.#lastTouch])
      scene?.follow(entry);
    if (moment.type === "fault") this.#addFault(entry);
    else if (moment.type === "frame") this.#addFrame(entry);
    else if (moment.type === "result") keepLast(this.#results, entry, LAST_RESULTS);
    if (moment.type !== "fault" && this.#programs.has(moment.node?.split(" ")[0] ?? "")) this.#addSign(entry);
  }

  fail(moment: Moment): void {
    this.#beforeFailure = this.#latest;
    this.#failure = this.#enter(moment);
  }

  get moments(): Moment[] {
    const chosen = new Set([this.#beforeFailure, this.#failure, this.#laterExit].filter((entry) => !!entry));
    for (const scene of this.#scenes()) {
      const added = scene.filter((entry) => !chosen.has(entry));
      if (chosen.size + added.length <= MAX_MOMENTS) for (const entry of added) chosen.add(entry);
    }
    const entries = [...new Set([...chosen, ...this.#reports().flat()])].sort((a, b) => a.number - b.number);
    return entries.flatMap((entry, index) => [...gapBefore(entry, entries[index - 1]), entry.moment]).map(clipped);
  }

  #scenes(): (readonly Entry[])[] {
    const turns = this.#turns.toReversed();
    const scenesAt = (phase: Moment["phase"]) =>
      turns.flatMap(({ entry, scene }) => (scene && entry.moment.phase === phase ? [scene.entries] : []));
    return [
      turns.map(({ entry }) => entry),
      this.#last.slice(-3),
      ...scenesAt("start").slice(-1),
      this.#lastTouch?.entries ?? [],
      ...this.#lastSigns.values(),
      ...scenesAt("start"),
      this.#results,
      this.#last,
      ...scenesAt("end"),
      this.#firstTouch?.entries ?? [],
    ];
  }

  /** The first report may be the cause of the last, unless it only says the same. */
  #reports(): Entry[][] {
    const reports = [this.#firstReport, this.#lastReport, this.#laterReport].filter((report) => !!report);
    const byText = reports
      .map(reportLines)
      .map((lines) => [lines.map(({ moment }) => moment.text).join(), lines] as const);
    return [...new Map(byText.toReversed()).values()];
  }

  #enter(moment: Moment): Entry {
    const { number = 0, counts = NONE, moment: previous } = this.#latest ?? {};
    const sort = sortOf(moment);
    this.#latest = { moment, number: number + 1, counts: { ...counts, [sort]: counts[sort] + 1 }, previous };
    return this.#latest;
  }

  /** Gathers crash reports. Their bulk must not push everything else out of the last moments. */
  #isOfReport(entry: Entry): boolean {
    const { t, node, text } = entry.moment;
    if (!this.#programs.has(node ?? "")) return false;
    const open = this.#openReports.get(node);
    const isOpen = open?.[0] && t - open[0].moment.t <= REPORT.withinNs && open.length < REPORT.lines;
    if (isOpen) open.push(entry);
    const report = mayBeginReport(text) ? [entry] : isOpen ? open : undefined;
    if (!report) return false;
    this.#openReports.set(node, report);
    if (provesReport(text)) this.#keepReport(report);
    return isReportMatter(text);
  }

  #keepReport(report: Entry[]): void {
    this.#firstReport ??= report;
    if (!this.#failure || (report[0]?.number ?? 0) < this.#failure.number) this.#lastReport = report;
    else this.#laterReport ??= report;
  }

  #addFault(entry: Entry): void {
    const scene = entry.moment.phase === "end" ? new Scene([], AFTER_AN_END) : undefined;
    if (this.#turns.push({ entry, scene }) > 2 * FAULTS_KEPT) this.#turns.splice(FAULTS_KEPT, 1);
  }

  #addFrame(entry: Entry): void {
    const { medium, fate } = entry.moment;
    const answered = this.#lastFrames.get(medium);
    this.#lastFrames.set(medium, entry);
    if (!fate) return;
    const scene = () => new Scene(answered ? [answered, entry] : [entry], AFTER_A_TOUCH);
    this.#firstTouch ??= scene();
    this.#lastTouch = scene();
    for (const turn of this.#turns) turn.scene ??= scene();
  }

  #addSign(entry: Entry): void {
    const { node, type } = entry.moment;
    const key = `${node} ${type}`;
    const signs = this.#lastSigns.get(key) ?? [];
    keepLast(signs, entry, type === "line" ? LAST_LINES : 1);
    this.#lastSigns.set(key, signs);
  }
}

export type Play = (onEvent: (event: TraceEvent) => void) => void;

/** What led to a failure, and any crash report after it. A failure that is not in the trace is put in at its time. */
export function storyOf(scenario: Scenario, play: Play, failure?: Broken): Moment[] {
  const begin = () => ({ timeline: new Timeline(scenario), story: new Story(guestNodes(scenario)) });
  let { timeline, story } = begin();
  const failed = failure && violationMoment(failure);
  const add = (moment: Moment) => {
    if (!failed || story.hasFailed) return story.add(moment);
    const isIt = moment.type === failed.type && moment.text === failed.text;
    if (isIt || moment.t > failed.t) story.fail(isIt ? moment : failed);
    if (!isIt) story.add(moment);
  };
  let nowNs = 0;
  play((event) => {
    // A run that stalled is begun again.
    if (event.t < nowNs) ({ timeline, story } = begin());
    nowNs = event.t;
    timeline.event(event).forEach(add);
  });
  timeline.end(nowNs).forEach(add);
  if (failed && !story.hasFailed) story.fail(failed);
  return story.moments;
}
