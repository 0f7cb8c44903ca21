/** Which runs a sweep makes. Every combination is checked before the first of them starts. */
import { decimal } from "../../shared/fields/fields.ts";
import { parseField } from "../../shared/fields/parse.ts";
import { matchName } from "../../shared/fields/problem.ts";
import { required } from "../../shared/kernel/assert.ts";
import { InputError } from "../../shared/kernel/errors.ts";
import { formatDuration, type Ns } from "../../shared/kernel/time.ts";
import { VERSION } from "../../shared/kernel/version.ts";
import { metricSummaries } from "../../shared/network/common-metrics.ts";
import { parseOverride, splitOverride, valueAt } from "../../shared/scenario/overrides.ts";
import { type Scenario, writeScenario } from "../../shared/scenario/scenario.ts";
import { shellWord } from "../../shared/text/shell-word.ts";
import { loadScenario } from "../loader/scenarios.ts";
import { type AxisValue, pointCount, type Results, valuesAt } from "./model.ts";
import { readDurationNs, valuesOf } from "./values.ts";

export const MAX_RUNS = 100_000;

export interface Request {
  /** A file, or a shipped scenario's name. */
  readonly given: string;
  /** Each is `PATH=LIST`. */
  readonly sets: readonly string[];
  /** Each is `METRIC=LIST`. */
  readonly references: readonly string[];
  readonly seeds: number;
  readonly firstSeed?: number;
  readonly forNs?: Ns;
}

/** What `multidrop run` would be given. */
export interface Job {
  readonly given: string;
  readonly sets: readonly string[];
  readonly seed: number;
  readonly forNs?: Ns;
}

export interface Plan extends Omit<Results, "rows"> {
  /** A seed at a time, so that a sweep which is stopped early still covers every point. */
  readonly jobs: readonly (Job & { readonly point: number })[];
}

function readAxes(sets: readonly string[]) {
  const seen = new Set<string>();
  return sets.map((text) => {
    const { name, path, value } = splitOverride(text);
    const key = JSON.stringify(path).toLowerCase();
    if (key === '["seed"]') throw new InputError("--set seed: choose a sweep's seeds with --seed and --seeds");
    if (seen.has(key)) throw new InputError(`--set ${name} is given twice; list its values once, with commas`);
    seen.add(key);
    return { name, values: valuesOf(name, value) };
  });
}

/** Only the field knows that `1e-5` is a number and that `8E1` is not. */
function describeValue(name: string, given: string, scenario: Scenario): AxisValue {
  const { path, value } = parseOverride(`${name}=${given}`);
  const read = value === null ? undefined : valueAt(writeScenario(scenario), path);
  if (typeof read === "number") return { given, shown: read, position: read };
  const shown = typeof value === "string" ? value : given;
  return { given, shown, position: typeof read === "string" ? readDurationNs(shown) : undefined };
}

function readReference(text: string, metrics: readonly string[], points: number): [string, number[]] {
  const [, given, list = ""] = /^([^=]*)=(.*)$/s.exec(text) ?? [];
  if (given === undefined) throw new InputError(`--reference ${text}: write METRIC=A,B,C`);
  const number = decimal(-Number.MAX_VALUE, Number.MAX_VALUE);
  const values = list.split(",").map((value) => parseField(number, value, ["--reference"]));
  if (values.length !== points) {
    throw new InputError(`--reference ${given}: give one value for each of the ${points} combinations`);
  }
  return [matchName(given, metrics, "metric", ["--reference"]), values];
}

export async function planSweep(request: Request): Promise<Plan> {
  const { given, seeds, firstSeed, forNs } = request;
  const listed = readAxes(request.sets);
  const count = pointCount(listed);
  if (count * seeds > MAX_RUNS) {
    throw new InputError(`this sweep has ${count * seeds} runs, and the limit is ${MAX_RUNS}; split it`);
  }
  const axes = listed.map(({ name }) => ({ name, values: new Map<string, AxisValue>() }));
  const metrics: Record<string, string> = {};
  const points: string[][] = [];
  let first: Scenario | undefined;
  for (let point = 0; point < count; point++) {
    const chosen = valuesAt(listed, point);
    const sets = listed.map(({ name }, index) => `${name}=${chosen[index]}`);
    const scenario = await loadScenario(given, sets, forNs);
    first ??= scenario;
    points.push(sets);
    Object.assign(metrics, metricSummaries(scenario.network));
    for (const [index, { name, values }] of axes.entries()) {
      const value = required(chosen[index], "a value");
      if (!values.has(value)) values.set(value, describeValue(name, value, scenario));
    }
  }
  const { name, summary, seed: ownSeed } = required(first, "a scenario");
  const from = firstSeed ?? ownSeed;
  if (seeds - 1 > Number.MAX_SAFE_INTEGER - from) throw new InputError("--seeds: the last seed is out of range");
  return {
    scenario: { name, summary },
    version: VERSION,
    axes: axes.map((axis) => ({ ...axis, values: [...axis.values.values()] })),
    metrics,
    references: Object.fromEntries(request.references.map((text) => readReference(text, Object.keys(metrics), count))),
    planned: count * seeds,
    jobs: Array.from({ length: seeds }, (_, index) =>
      points.map((sets, point) => ({ given, sets, point, forNs, seed: from + index })),
    ).flat(),
  };
}

export function commandOf({ given, sets, seed, forNs }: Job): string {
  const words = [given.replace(/^-/, "./-"), ...sets.flatMap((set) => ["--set", set]), "--seed", String(seed)];
  if (forNs !== undefined) words.push("--for", formatDuration(forNs));
  return `multidrop run ${words.map(shellWord).join(" ")}`;
}
