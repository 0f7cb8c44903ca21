/** What the tiles and the chart of the metrics show. */
import { SECOND } from "../../../../shared/kernel/time.ts";
import type { Outline, Sample } from "../../../../shared/report/model.ts";
import { frameRates } from "../../../../shared/report/retention.ts";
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

/** Samples are not evenly spaced, so each rate counts for as long as it held. */
function frameRateSeries(samples: readonly Sample[]): Series {
  const timeOf = (index: number) => samples.at(index)?.t ?? 0;
  const rates = frameRates(samples);
  const spanNs = timeOf(-1) - timeOf(0);
  const total = rates.reduce((sum, rate, index) => sum + rate * (timeOf(index + 1) - timeOf(index)), 0);
  const digits = spanNs < 10 * SECOND ? 3 : 0;
  return {
    words: "frames a second",
    unit: "",
    summary: "Frames on every medium, per second of virtual time",
    points: rates.map((rate, index) => [timeOf(index + 1) / SECOND, rate]),
    value: spanNs > 0 ? total / spanNs : null,
    over: spanNs > 0 ? `mean of ${formatTime(timeOf(0), digits)} to ${formatTime(timeOf(-1), digits)}` : undefined,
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
