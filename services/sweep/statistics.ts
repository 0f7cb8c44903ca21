/** A metric over a sweep's seeds, arranged for a plot. */
import { type AxisValue, pointCount, type Results, valuesAt } from "./model.ts";

export interface Spread {
  readonly count: number;
  readonly mean: number;
  /** The sample's standard deviation, which one run does not have. */
  readonly deviation?: number;
  readonly min: number;
  readonly max: number;
}

export function spreadOf(values: readonly number[]): Spread | undefined {
  const count = values.length;
  if (count === 0) return undefined;
  const mean = values.reduce((sum, value) => sum + value, 0) / count;
  const squares = values.reduce((sum, value) => sum + (value - mean) ** 2, 0);
  return {
    count,
    mean,
    deviation: count > 1 ? Math.sqrt(squares / (count - 1)) : undefined,
    min: values.reduce((a, b) => Math.min(a, b)),
    max: values.reduce((a, b) => Math.max(a, b)),
  };
}

export interface Point {
  /** Which combination. */
  readonly index: number;
  readonly x: AxisValue;
  /** Of the runs that had something to measure. */
  readonly spread?: Spread;
  readonly failed: number;
  readonly reference?: number;
}

export interface Series {
  readonly label: string;
  readonly points: readonly Point[];
}

const NO_AXIS: AxisValue = { given: "", shown: "all runs" };

/** A series for each combination of the other axes that vary. */
export function seriesOf({ axes, rows, references }: Results, metric: string, along: number): Series[] {
  const tallies = Array.from({ length: pointCount(axes) }, () => ({ values: [] as number[], failed: 0 }));
  for (const { point, metrics, ok } of rows) {
    const [tally, value] = [tallies[point], metrics[metric]];
    if (typeof value === "number") tally?.values.push(value);
    if (tally && !ok) tally.failed++;
  }
  const series = new Map<string, { label: string; points: Point[] }>();
  for (const [index, { values, failed }] of tallies.entries()) {
    const chosen = valuesAt(axes, index);
    const others = axes.flatMap((axis, at) =>
      at === along || axis.values.length < 2 ? [] : { axis, value: chosen[at] },
    );
    const key = JSON.stringify(others.map(({ value }) => value?.given));
    const label = others.map(({ axis, value }) => `${axis.name} = ${value?.shown}`).join(", ");
    const one = series.get(key) ?? { label, points: [] };
    series.set(key, one);
    const reference = references[metric]?.[index];
    one.points.push({ index, x: chosen[along] ?? NO_AXIS, spread: spreadOf(values), failed, reference });
  }
  return [...series.values()];
}
