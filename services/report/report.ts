import type { FaultEvent, TraceEvent } from "../../shared/kernel/trace.ts";
import type { DecodedFrame } from "../../shared/network/definition.ts";
import { Tally } from "../../shared/record/summary.ts";
import { LastingFaults } from "../dashboard/lasting-faults.ts";
import { frameKey, type Report, type Sample } from "../dashboard/model.ts";
import { decodeFrame, outlineOf } from "../dashboard/outline.ts";
import type { Excerpt } from "../export/excerpt.ts";
import { Selection } from "./selection.ts";

const SAMPLES = 200;

/** Reads the trace once, in bounded memory. Metrics count from the start of the run, as the summary's do. */
function survey({ record, scenario, media, fromNs, toNs }: Excerpt) {
  const tally = new Tally(scenario);
  const selection = new Selection();
  const earlier = new LastingFaults<FaultEvent>();
  const counts = { frames: 0, violations: { known: 0, unknown: 0 } };
  const samples: Sample[] = [];
  const stepNs = Math.max(1, Math.ceil((toNs - fromNs) / SAMPLES));
  const sample = (t: number) => samples.push({ t, frames: tally.frames, metrics: tally.metrics(t) });
  const sampleBefore = (endNs: number) => {
    for (let t = fromNs + samples.length * stepNs; t < endNs; t += stepNs) sample(t);
  };
  const show = (event: TraceEvent) => {
    if (event.type === "frame" && !media.includes(event.medium)) return;
    if (event.type === "frame") counts.frames++;
    if (event.type === "violation") counts.violations[event.known ? "known" : "unknown"]++;
    selection.add(event);
  };
  for (const event of record.trace()) {
    if (event.t > toNs) break;
    sampleBefore(event.t);
    tally.event(event);
    if (event.t >= fromNs) show(event);
    else if (event.type === "fault") earlier.add(event, event);
  }
  sampleBefore(toNs);
  sample(toNs);
  const { entries, ...leftOut } = selection.result;
  // Faults that were already on when the window opened.
  const inherited = earlier.open.map((event, index) => ({ seq: index - earlier.open.length, event }));
  return { ...counts, ...leftOut, samples, entries: [...inherited, ...entries] };
}

export function reportOf(excerpt: Excerpt): Report {
  const { record, scenario, media, fromNs, toNs } = excerpt;
  const surveyed = survey(excerpt);
  const outline = outlineOf(scenario);
  const decoded: Record<string, DecodedFrame> = {};
  for (const { event } of surveyed.entries) {
    if (event.type === "frame") decoded[frameKey(event)] ??= decodeFrame(scenario, event);
  }
  return {
    ...surveyed,
    outline: { ...outline, media: outline.media.filter(({ name }) => media.includes(name)), charts: [] },
    digest: record.summary?.digest,
    version: record.summary?.version,
    seed: scenario.seed,
    fromNs,
    toNs,
    decoded,
  };
}
