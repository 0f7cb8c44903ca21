/** What the tiles and the chart of the metrics show. */
import { SECOND } from "../../../../shared/kernel/time.ts";
import type { Outline, Sample } from "../../../../shared/report/model.ts";
import { frameRates, meanFrameRate } from "../../../../shared/report/retention.ts";
import { formatTime } from "../common/format.ts";
import { type MetricLabel, metricLabel } from "../common/metric-label.ts";

export interface Series extends MetricLabel {
  readonly summary: string;
  /** Seconds and values, with `null` while there is nothing to measure. */
  readonly points: readonly (readonly [number, number | null])[];
  /** The one figure that stands for it. */
  readonly value: number | null;
  /** What that figure is taken over, if not the run so far. */
  readonly over?: string;
}

function frameRateSeries(samples: readonly Sample[]): Series {
  const timeOf = (index: number) => samples.at(index)?.t ?? 0;
  const mean = meanFrameRate(samples);
  const clock = (index: number) => formatTime(timeOf(index), (mean?.spanNs ?? 0) < 10 * SECOND ? 3 : 0);
  return {
    words: "frames a second",
    unit: "",
    summary: "Frames on every medium, per second of virtual time",
    points: frameRates(samples).map((rate, index) => [timeOf(index + 1) / SECOND, rate]),
    value: mean?.perSecond ?? null,
    over: mean && `mean of ${clock(0)} to ${clock(-1)}`,
  };
}

export function seriesOf({ metrics }: Pick<Outline, "metrics">, samples: readonly Sample[]): Series[] {
  return [
    frameRateSeries(samples),
    ...Object.entries(metrics).map(([name, summary]) => ({
      ...metricLabel(name, summary),
      summary,
      points: samples.map((sample) => [sample.t / SECOND, sample.metrics[name] ?? null] as const),
      value: samples.at(-1)?.metrics[name] ?? null,
    })),
  ];
}
