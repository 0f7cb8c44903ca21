import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import UPlot from "uplot";
import { SECOND } from "../../../../shared/kernel/time.ts";
import type { Outline, Sample } from "../../../../shared/report/model.ts";
import { frameRates } from "../../../../shared/report/retention.ts";
import { formatNumber, formatTime, inWords } from "../common/format.ts";
import { Sparkline, useSize } from "../common/parts.tsx";
import { usePalette } from "../common/theme.tsx";

const CHART_HEIGHT = 170;

interface Series {
  readonly name: string;
  readonly summary: string;
  /** Seconds and values, with `null` while there is nothing to measure. */
  readonly points: readonly (readonly [number, number | null])[];
}

const formatValue = (value: number | null) => (value === null ? "–" : formatNumber(value));

function seriesOf({ metrics }: Outline, samples: readonly Sample[]): Series[] {
  const rates = frameRates(samples).map((rate, index) => [(samples[index + 1]?.t ?? 0) / SECOND, rate] as const);
  return [
    { name: "frames a second", summary: "Frames on every medium, per second of virtual time", points: rates },
    ...Object.entries(metrics).map(([name, summary]) => ({
      name: inWords(name),
      summary,
      points: samples.map((sample) => [sample.t / SECOND, sample.metrics[name] ?? null] as const),
    })),
  ];
}

function Chart({ series: { name, points } }: { series: Series }) {
  const [box, { width }] = useSize();
  const palette = usePalette();
  const plot = useRef<UPlot | undefined>(undefined);
  useEffect(() => {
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
        { ...axis, size: 60, values: (_, ticks) => ticks.map(formatNumber) },
      ],
      series: [
        { label: "time", value: (_, seconds) => (seconds === null ? "–" : clock(seconds, 3)) },
        {
          label: name,
          stroke: palette.accent,
          fill: palette.chosen,
          width: 2,
          points: { show: false },
          value: (_, value) => formatValue(value),
        },
      ],
    };
    plot.current = new UPlot(options, [[], []], box.current);
    return () => plot.current?.destroy();
  }, [width, palette, name]);
  useEffect(
    () => plot.current?.setData([points.map(([t]) => t), points.map(([, value]) => value)]),
    [points, width, palette, name],
  );
  return <div ref={box} class="chart" />;
}

export function Metrics({ outline, samples }: { outline: Outline; samples: readonly Sample[] }) {
  const [chosen, setChosen] = useState(0);
  const all = useMemo(() => seriesOf(outline, samples), [outline, samples]);
  const tiles = useMemo(
    () =>
      all.map(({ name, summary, points }, index) => (
        <button
          type="button"
          key={name}
          title={summary}
          aria-pressed={index === chosen}
          onClick={() => setChosen(index)}
        >
          <span class="muted">{name}</span>
          <b>{formatValue(points.at(-1)?.[1] ?? null)}</b>
          <Sparkline points={points.flatMap(([t, value]) => (value === null ? [] : [[t, value] as const]))} label="" />
        </button>
      )),
    [all, chosen],
  );
  const series = all[chosen];
  return (
    <div class="metrics">
      <h3>{series?.summary}</h3>
      {series && <Chart series={series} />}
      <div class="tiles">{tiles}</div>
    </div>
  );
}
