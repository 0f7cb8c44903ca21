/** A sweep's results, as its report is given them. */
import type { MetricValues } from "../../shared/network/definition.ts";

export interface AxisValue {
  /** As `--set` takes it. */
  readonly given: string;
  /** For people and tables: a number if its field reads it as one, and a text without its quotes. */
  readonly shown: string | number;
  /** Where it lies on a scale: the number, or a duration in nanoseconds. */
  readonly position?: number;
}

export interface Axis {
  readonly name: string;
  readonly values: readonly AxisValue[];
}

export interface Outcome {
  readonly ok: boolean;
  /** A run that could not finish has an `error` in place of these. */
  readonly digest?: string;
  readonly frames?: number;
  readonly violations?: number;
  readonly metrics: MetricValues;
  /** The first violation that is not a known weakness, or why the run could not finish. */
  readonly error?: string;
  /** The checks whose violations were known or allowed. */
  readonly excused?: readonly string[];
  /** What its verdict does not cover, and its warnings. */
  readonly caveats?: readonly string[];
}

export interface Row extends Outcome {
  /** Which combination of the axes' values. */
  readonly point: number;
  readonly seed: number;
  /** Runs it again, in a POSIX shell. */
  readonly command: string;
}

export interface Results {
  readonly scenario: { readonly name: string; readonly summary?: string };
  readonly version: string;
  readonly axes: readonly Axis[];
  /** Each metric's summary, by its name. */
  readonly metrics: Readonly<Record<string, string>>;
  /** Values from theory or from elsewhere, by metric and then by point. */
  readonly references: Readonly<Record<string, readonly number[]>>;
  readonly planned: number;
  readonly rows: readonly Row[];
}

type Listed<Value> = { readonly values: readonly Value[] };

export const pointCount = (axes: readonly Listed<unknown>[]) =>
  axes.reduce((count, { values }) => count * values.length, 1);

/** One value of each axis. The last axis changes fastest. */
export function valuesAt<Value>(axes: readonly Listed<Value>[], point: number): Value[] {
  return axes.map(
    ({ values }, index) => values[Math.floor(point / pointCount(axes.slice(index + 1))) % values.length] as Value,
  );
}
