/** A metric against a swept field. Colours are attributes, so that the drawing can be saved as a file of its own. */
import type { Axis, AxisValue } from "../../../sweep/model.ts";
import type { Point, Series } from "../../../sweep/statistics.ts";
import { formatSpan } from "../common/format.ts";
import { usePalette } from "../common/theme.tsx";
import { formatValue, linearScale, logScale } from "./scale.ts";

const BOX = { left: 76, right: 28, top: 30, height: 330, below: 48 };
const LEGEND_ROW = 18;
const CHARACTER_WIDTH = 6.6;
const COLOURS = ["accent", "warn", "retry", "good", "bad", "muted"] as const;

/** Round the origin. There are five, so with six colours thirty series look different. */
const MARKERS = [
  "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
  "M-3.5-3.5h7v7h-7z",
  "M0-5l4.5 8h-9z",
  "M0-5l5 5l-5 5l-5-5z",
  "M0 5l4.5-8h-9z",
];

export const MAX_SERIES = COLOURS.length * MARKERS.length;

interface Props {
  series: readonly Series[];
  axis: Axis | undefined;
  metric: string;
  /** The metric in words, with its unit. */
  label: string;
  log: { x: boolean; y: boolean };
  width: number;
}

export const positionsOf = (axis: Axis | undefined) =>
  axis?.values.every(({ position }) => position !== undefined)
    ? axis.values.map(({ position }) => position ?? 0)
    : undefined;

export const extremesOf = (series: readonly Series[]) =>
  series
    .flatMap(({ points }) => points)
    .flatMap(({ spread, reference }) => [spread?.min ?? [], spread?.max ?? [], reference ?? []].flat());

const shortened = (text: string, width: number) => {
  const room = Math.max(2, Math.floor(width / CHARACTER_WIDTH));
  return text.length > room ? `${text.slice(0, room - 1)}…` : text;
};

/** Numbers and durations lie on a scale, and anything else in the order given. */
function horizontal({ axis, series, log }: Props, width: number) {
  const positions = positionsOf(axis);
  if (positions) {
    const scale = (log.x ? logScale : linearScale)(positions);
    const label =
      typeof axis?.values[0]?.shown === "number" ? formatValue : (ns: number) => (ns ? formatSpan(ns) : "0");
    const ticks = scale.ticks.map((tick) => ({ at: scale.at(tick), label: label(tick) }));
    const room = (1 + Math.max(...ticks.map((tick) => tick.label.length))) * CHARACTER_WIDTH;
    const every = Math.ceil((room * (ticks.length - 1)) / width);
    return {
      at: ({ position = 0 }: AxisValue) => scale.at(position),
      ticks: ticks.filter((_, index) => index % every === 0),
      joined: true,
      breakAt: scale.breakAt,
    };
  }
  const values = series[0]?.points.map(({ x }) => x) ?? [];
  const at = (value: AxisValue) => (values.indexOf(value) + 0.5) / values.length;
  const ticks = values.map((value) => ({
    at: at(value),
    label: shortened(String(value.shown), width / values.length),
  }));
  return { at, ticks, joined: false, breakAt: undefined };
}

export function Plot(props: Props) {
  const { series, axis, metric, label: title, log, width } = props;
  const palette = usePalette();
  const inner = width - BOX.left - BOX.right;
  const bottom = BOX.top + BOX.height;
  const across = horizontal(props, inner);
  const all = series.flatMap(({ points }) => points);
  const values = extremesOf(series);
  // Between a zero and the least value above it, there may be a mean.
  const up = log.y ? logScale([...values, ...all.flatMap(({ spread }) => spread?.mean ?? [])]) : linearScale(values);
  const y = (value: number) => bottom - BOX.height * up.at(value);
  const hasReference = all.some(({ reference }) => reference !== undefined);
  const height = bottom + BOX.below + LEGEND_ROW * (series.length + Number(hasReference));
  const legendAt = (row: number) => `translate(${BOX.left} ${bottom + BOX.below + LEGEND_ROW * (row + 0.3)})`;
  const draw = ({ label, points }: Series, index: number) => {
    const colour = palette[COLOURS[index % COLOURS.length] ?? "accent"];
    const marker = MARKERS[index % MARKERS.length];
    const aside = across.joined ? 0 : 12 * (index - (series.length - 1) / 2);
    const x = (point: Point) => BOX.left + inner * across.at(point.x) + aside;
    const ordered = points.toSorted((a, b) => x(a) - x(b));
    // A point with nothing to measure leaves a gap.
    const through = (read: (point: Point) => number | undefined) =>
      ordered
        .map((point, at) => {
          const [value, before] = [read(point), ordered[at - 1]];
          if (value === undefined) return "";
          if (!across.joined) return `M${x(point) - 10} ${y(value)}h20`;
          return `${before && read(before) !== undefined ? "L" : "M"}${x(point)} ${y(value)}`;
        })
        .join("");
    return (
      <g key={index} class="series" fill={colour} stroke={colour}>
        <path d={through(({ spread }) => spread?.mean)} fill="none" stroke-width="2" />
        {hasReference && (
          <path
            class="reference"
            d={through(({ reference }) => reference)}
            fill="none"
            stroke={palette.text}
            stroke-dasharray="5 4"
          />
        )}
        {ordered.map(({ spread, ...point }) => {
          if (!spread) return null;
          const { mean, min, max, count } = spread;
          const { failed, excused } = point.grades;
          const figures = `${point.x.shown}: mean ${formatValue(mean)}, ${formatValue(min)} to ${formatValue(max)}, n = ${count}`;
          return (
            <g key={point.index} class="point" transform={`translate(${x(point)} 0)`}>
              <title>{figures}</title>
              {excused > 0 && <circle class="known" cy={y(mean)} r="8" fill="none" stroke={palette.warn} />}
              {max > min && <path class="whisker" d={`M-4 ${y(min)}h8m-4 0V${y(max)}m-4 0h8`} fill="none" />}
              <path d={marker} transform={`translate(0 ${y(mean)})`} fill={failed > 0 ? palette.card : colour} />
            </g>
          );
        })}
        <g transform={legendAt(index)}>
          <path d="M0 0h28" stroke-width="2" />
          <path d={marker} transform="translate(14 0)" />
          <text x={36} y={4} fill={palette.text} stroke="none">
            {shortened(label || "mean of the seeds", inner - 36)}
          </text>
        </g>
      </g>
    );
  };
  return (
    <svg
      width={width}
      height={height}
      viewBox={`0 0 ${width} ${height}`}
      role="img"
      aria-label={`${metric} against ${axis?.name ?? "nothing"}`}
      font-family="Inter, system-ui, sans-serif"
      font-size="12"
      fill={palette.muted}
    >
      <rect width={width} height={height} fill={palette.card} />
      {up.ticks.map((tick) => (
        <g key={tick} transform={`translate(${BOX.left} ${y(tick)})`}>
          <path d={`M0 0h${inner}`} stroke={palette.rule} />
          <text x={-10} y={4} text-anchor="end">
            {formatValue(tick)}
          </text>
        </g>
      ))}
      {across.ticks.map(({ at, label }) => (
        <g key={at} transform={`translate(${BOX.left + inner * at} ${bottom})`}>
          <path d={`M0 0v${-BOX.height}`} stroke={palette.rule} />
          <text y={18} text-anchor="middle">
            {label}
          </text>
        </g>
      ))}
      <g class="breaks" fill="none" stroke={palette.muted}>
        {up.breakAt && <path d={`M${BOX.left - 6} ${bottom - BOX.height * up.breakAt}l12-4m0 4l-12 4`} />}
        {across.breakAt && <path d={`M${BOX.left + inner * across.breakAt} ${bottom - 6}l-4 12m4 0l4-12`} />}
      </g>
      <g fill={palette.text} font-weight="600">
        <text x={BOX.left} y={BOX.top - 12}>
          {shortened(title, width - BOX.left)}
        </text>
        <text x={BOX.left + inner / 2} y={bottom + 36} text-anchor="middle">
          {axis?.name}
        </text>
      </g>
      {series.map(draw)}
      {hasReference && (
        <g transform={legendAt(series.length)}>
          <path d="M0 0h28" stroke={palette.text} stroke-dasharray="5 4" />
          <text x={36} y={4} fill={palette.text}>
            reference
          </text>
        </g>
      )}
    </svg>
  );
}
