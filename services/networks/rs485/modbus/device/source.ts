/** A register's source says how its value moves by itself, and makes that a "living" value. */
import { FieldProblem, within } from "../../../../../shared/fields/problem.ts";
import { formatDuration } from "../../../../../shared/kernel/time.ts";
import { type Layout, outOfRange } from "./data-types.ts";
import { readSeries } from "./series.ts";
import type { SourceSettings } from "./value-settings.ts";

export type Series = NonNullable<SourceSettings["series"]> & ReturnType<typeof readSeries>;

export interface Source extends Omit<SourceSettings, "series"> {
  readonly series?: Series;
}

function seriesOf(settings: NonNullable<SourceSettings["series"]>): Series {
  const series = { ...settings, ...readSeries(settings) };
  const lastNs = series.timesNs.at(-1) ?? 0;
  if ((series.repeat ?? lastNs) >= lastNs) return series;
  throw new FieldProblem(["repeat"], `is shorter than the series, whose last row is at ${formatDuration(lastNs)}`);
}

/** Values that the source is sure to reach, so the register must be able to hold them. A follower has none. */
function extremesOf({ ramp, counter, sine, series, follow, noise }: Source, { scale }: Layout): readonly number[] {
  if (ramp) return [ramp.from, ramp.to ?? ramp.from];
  if (counter) return [counter.from, counter.wrap === undefined ? counter.from : counter.wrap - Math.abs(scale)];
  if (sine) return [sine.mean - sine.amplitude, sine.mean + sine.amplitude];
  if (series) return series.values;
  return follow || !noise ? [] : [noise.mean - noise.amplitude, noise.mean + noise.amplitude];
}

export function sourceOf(settings: SourceSettings, layout: Layout): Source {
  if (layout.type === "string") throw new FieldProblem([], "a string can only be a constant");
  const { series } = settings;
  const source = { ...settings, series: series && within(["series"], () => seriesOf(series)) };
  const extremes = extremesOf(source, layout);
  const [kind = "noise"] = Object.keys(settings).filter((each) => each !== "noise");
  for (const pick of extremes.length > 0 ? [Math.min, Math.max] : []) {
    const extreme = extremes.reduce((one, other) => pick(one, other));
    const refusal = outOfRange(extreme, layout);
    if (refusal) throw new FieldProblem([kind], refusal.reason);
  }
  const { ramp, counter } = source;
  if (ramp?.to !== undefined && (ramp.to - ramp.from) * ramp.perSecond < 0)
    throw new FieldProblem(["ramp", "to"], `is never reached from ${ramp.from} at ${ramp.perSecond} a second`);
  if (counter?.wrap !== undefined && (counter.from < 0 || counter.from >= counter.wrap))
    throw new FieldProblem(["counter", "from"], `must be from 0 to below the wrap, ${counter.wrap}`);
  return source;
}
