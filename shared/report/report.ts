import { Tally } from "../engine/summary.ts";
import { faultsOf } from "../faults/catalog.ts";
import type { FaultEvent, TraceEvent } from "../kernel/trace.ts";
import type { DecodedFrame } from "../network/definition.ts";
import type { Excerpt } from "./excerpt.ts";
import { LastingFaults } from "./lasting-faults.ts";
import { type Entry, frameKey, framesOf, type Report, type Sample, type Synopsis } from "./model.ts";
import { decodeFrame } from "./outline.ts";
import { Selection } from "./selection.ts";
import { WholeFrames } from "./whole-frames.ts";

const SAMPLES = 200;

/** Reads the trace once, in bounded memory. Metrics count from the start of the run, as the summary's do. */
function survey({ record, scenario, media, fromNs, toNs }: Excerpt, { story }: Synopsis) {
  const tally = new Tally(scenario);
  const selection = new Selection(story?.moments.map(({ t }) => t));
  const earlier = new LastingFaults<FaultEvent>(faultsOf(scenario.network));
  let frames = 0;
  let hasEarlier = false;
  const samples: Sample[] = [];
  const wholes = new WholeFrames(scenario);
  const stepNs = Math.max(1, Math.ceil((toNs - fromNs) / SAMPLES));
  const sample = (t: number) => samples.push({ t, frames: tally.frames, metrics: tally.metricsIfAny(t) });
  const sampleBefore = (endNs: number) => {
    for (let t = fromNs + samples.length * stepNs; t < endNs; t += stepNs) sample(t);
  };
  const show = (event: TraceEvent) => {
    if (event.type === "frame" && !media.includes(event.medium)) return;
    if (event.type === "frame") frames++;
    selection.add(event);
  };
  for (const event of record.trace()) {
    if (event.t > toNs) break;
    sampleBefore(event.t);
    try {
      tally.event(event);
    } catch (error) {
      // A crash of the metrics ended the run here, which the summary says.
      if (record.summary?.abandoned === undefined) throw error;
    }
    wholes.event(event);
    hasEarlier ||= event.t < fromNs;
    if (event.t >= fromNs) show(event);
    else if (event.type === "fault") earlier.add(event, event);
  }
  sampleBefore(toNs);
  sample(toNs);
  wholes.end(toNs);
  const { entries: chosen, gaps, ...rest } = selection.result;
  const entries = chosen.map((entry) => wholes.addedTo(entry));
  // Faults that were already on when the window opened.
  const inherited: Entry[] = earlier.open.map((event, index) => ({ seq: index - earlier.open.length, event }));
  // A record that was saved with `--recent` lacks the start of its trace.
  const beganNs = chosen[0]?.event.t ?? toNs;
  const unsaved = record.summary?.firstLine && !hasEarlier ? [{ fromNs, toNs: beganNs }] : [];
  return { frames, ...rest, gaps: [...unsaved, ...gaps], samples, entries: [...inherited, ...entries] };
}

function partOf({ record, scenario, media, fromNs, toNs }: Excerpt): Report["excerpt"] {
  const otherMedia = Object.keys(scenario.media).filter((medium) => !media.includes(medium));
  const isWhole = fromNs === 0 && toNs >= record.endNs && otherMedia.length === 0;
  return isWhole ? undefined : { endNs: record.endNs, otherMedia };
}

export function reportOf(excerpt: Excerpt, synopsis: Synopsis): Report {
  const { scenario, media, fromNs, toNs } = excerpt;
  const surveyed = survey(excerpt, synopsis);
  const { outline } = synopsis;
  const decoded: Record<string, DecodedFrame> = {};
  for (const entry of surveyed.entries) {
    const { event } = entry;
    if (event.type !== "frame") continue;
    for (const frame of framesOf({ ...entry, event })) decoded[frameKey(frame)] ??= decodeFrame(scenario, frame);
  }
  return {
    ...synopsis,
    ...surveyed,
    outline: { ...outline, media: outline.media.filter(({ name }) => media.includes(name)) },
    fromNs,
    toNs,
    excerpt: partOf(excerpt),
    decoded,
  };
}
