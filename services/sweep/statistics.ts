/** A metric over a sweep's seeds, arranged for a plot. */
import { differs } from "../../shared/text/rounding.ts";
import { type AxisValue, pointCount, type Results, type Row, valuesAt } from "./model.ts";
import { type Grades, gradesOf } from "./verdict.ts";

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
  const [min, max] = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  if (!differs(min, max)) return { count, mean: min, deviation: count > 1 ? 0 : undefined, min, max: min };
  const mean = values.reduce((sum, value) => sum + value, 0) / count;
  const squares = values.reduce((sum, value) => sum + (value - mean) ** 2, 0);
  return { count, mean, deviation: Math.sqrt(squares / (count - 1)), min, max };
}

const varies = (values: readonly number[]) => Boolean(spreadOf(values)?.deviation);

const measured = (rows: readonly Row[], metric: string) => rows.flatMap(({ metrics }) => metrics[metric] ?? []);

function rowsByPoint({ axes, rows }: Results): Row[][] {
  const groups = Array.from({ length: pointCount(axes) }, (): Row[] => []);
  for (const row of rows) groups[row.point]?.push(row);
  return groups;
}

/** A page opens on a metric with a reference, or else one that the settings or the seeds change, preferably a time. */
export function firstMetric(results: Results): string {
  const names = Object.keys(results.metrics);
  const groups = rowsByPoint(results);
  const means = (name: string) => groups.flatMap((rows) => spreadOf(measured(rows, name))?.mean ?? []);
  const best = (some: readonly string[]) => some.find((name) => name.endsWith("Ms")) ?? some[0];
  return (
    Object.keys(results.references)[0] ??
    best(names.filter((name) => varies(means(name)))) ??
    best(names.filter((name) => varies(measured(results.rows, name)))) ??
    names[0] ??
    ""
  );
}

export interface Point {
  /** Which combination. */
  readonly index: number;
  readonly x: AxisValue;
  /** Of the runs that had something to measure. */
  readonly spread?: Spread;
  readonly grades: Grades;
  readonly reference?: number;
}

export interface Series {
  readonly label: string;
  readonly points: readonly Point[];
}

const NO_AXIS: AxisValue = { given: "", shown: "all runs" };

/** A series for each combination of the other axes that vary. */
export function seriesOf(results: Results, metric: string, along: number): Series[] {
  const { axes, references } = results;
  const series = new Map<string, { label: string; points: Point[] }>();
  for (const [index, rows] of rowsByPoint(results).entries()) {
    const chosen = valuesAt(axes, index);
    const others = axes.flatMap((axis, at) =>
      at === along || axis.values.length < 2 ? [] : { axis, value: chosen[at] },
    );
    const key = JSON.stringify(others.map(({ value }) => value?.given));
    const label = others.map(({ axis, value }) => `${axis.name} = ${value?.shown}`).join(", ");
    const one = series.get(key) ?? { label, points: [] };
    series.set(key, one);
    const reference = references[metric]?.[index];
    const spread = spreadOf(measured(rows, metric));
    one.points.push({ index, x: chosen[along] ?? NO_AXIS, spread, grades: gradesOf(rows), reference });
  }
  return [...series.values()];
}
