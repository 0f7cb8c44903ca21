import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import UPlot from "uplot";
import { SECOND } from "../../../../shared/kernel/time.ts";
import type { Outline, Sample } from "../../../../shared/report/model.ts";
import { formatNumber, formatTime } from "../common/format.ts";
import { withUnit } from "../common/metric-label.ts";
import { Sparkline, useSize } from "../common/parts.tsx";
import { PRINTED_WIDTH, usePalette, usePrinting } from "../common/theme.tsx";
import { type Series, seriesOf } from "./metric-series.ts";

const CHART_HEIGHT = 170;

/** 1, 2, 5, 10, 20 and so on. */
const WHOLE_STEPS = Array.from({ length: 16 }, (_, power) => [1, 2, 5].map((step) => step * 10 ** power)).flat();

const formatValue = (value: number | null, unit = "") =>
  value === null ? "–" : `${formatNumber(value)} ${unit}`.trim();

function Chart({ series: { words, unit, points } }: { series: Series }) {
  const isWhole = points.every(([, value]) => Number.isInteger(value ?? 0));
  const [box, size] = useSize();
  const width = usePrinting() ? PRINTED_WIDTH : size.width;
  const palette = usePalette();
  const plot = useRef<UPlot | undefined>(undefined);
  useLayoutEffect(() => {
    if (!box.current || width === 0) return;
    const lines = { stroke: palette.rule, width: 1 };
    const axis = { stroke: palette.muted, font: palette.font, grid: lines, ticks: lines };
    const clock = (seconds: number, digits: number) => formatTime(Math.round(seconds * SECOND), digits);
    const options: UPlot.Options = {
      width,
      height: CHART_HEIGHT,
      cursor: { y: false, drag: { x: false } },
      scales: { x: { time: false }, y: { range: (_, low, high) => [Math.min(0, low), high > 0 ? high * 1.1 : 1] } },
      axes: [
        {
          ...axis,
          size: 28,
          space: 80,
          values: (_, ticks, _axis, _space, step) => ticks.map((tick) => clock(tick, step < 1 ? 3 : 0)),
        },
        { ...axis, size: 60, ...(isWhole && { incrs: WHOLE_STEPS }), values: (_, ticks) => ticks.map(formatNumber) },
      ],
      series: [
        { label: "time", value: (_, seconds) => (seconds === null ? "–" : clock(seconds, 3)) },
        {
          label: words,
          stroke: palette.accent,
          fill: palette.chosen,
          width: 2,
          points: { show: false },
          value: (_, value) => formatValue(value, unit),
        },
      ],
    };
    plot.current = new UPlot(options, [[], []], box.current);
    return () => plot.current?.destroy();
  }, [width, palette, words, unit, isWhole]);
  useLayoutEffect(
    () => plot.current?.setData([points.map(([t]) => t), points.map(([, value]) => value)]),
    [points, width, palette, words, unit, isWhole],
  );
  return <div ref={box} class="chart" />;
}

export function Metrics({ outline, samples }: { outline: Outline; samples: readonly Sample[] }) {
  const [chosen, setChosen] = useState(0);
  const all = useMemo(() => seriesOf(outline, samples), [outline, samples]);
  const tiles = useMemo(
    () =>
      all.map(({ words, unit, summary, points, value, over }, index) => (
        <button
          type="button"
          key={index}
          title={summary}
          aria-pressed={index === chosen}
          onClick={() => setChosen(index)}
        >
          <span class="muted">{words}</span>
          <b>{formatValue(value, unit)}</b>
          <Sparkline points={points.flatMap(([t, value]) => (value === null ? [] : [[t, value] as const]))} label="" />
          {over && <span class="muted">{over}</span>}
        </button>
      )),
    [all, chosen],
  );
  const series = all[chosen];
  return (
    <div class="metrics">
      <h3>{series && withUnit({ words: series.summary, unit: series.unit })}</h3>
      {series && <Chart series={series} />}
      <div class="tiles">{tiles}</div>
    </div>
  );
}
