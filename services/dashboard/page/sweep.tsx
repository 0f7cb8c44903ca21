/** The script of a sweep's report, which finds its data in the same file. The address holds what is plotted. */

import { useEffect, useMemo, useState } from "preact/hooks";
import type { Results } from "../../sweep/model.ts";
import { firstMetric, seriesOf } from "../../sweep/statistics.ts";
import { caveatsOf, gradesOf } from "../../sweep/verdict.ts";
import { formatNumber } from "./common/format.ts";
import { metricLabel, withUnit } from "./common/metric-label.ts";
import { Badge, Card, Choice, Facts, Tabs, useSize } from "./common/parts.tsx";
import { saveFile } from "./common/save-file.ts";
import { embeddedData, mount, Top } from "./common/shell.tsx";
import { extremesOf, MAX_SERIES, Plot, positionsOf } from "./sweep/plot.tsx";
import { allowsLog, suitsLog } from "./sweep/scale.ts";
import { RunTable, SpreadTable } from "./sweep/tables.tsx";
import { Remarks } from "./sweep/verdicts.tsx";

const SCALES = ["linear", "log"];

function useChoices() {
  const read = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  const [choices, setChoices] = useState(read);
  useEffect(() => addEventListener("hashchange", () => setChoices(read())), []);
  const choose = (changes: Record<string, string>) => {
    const kept = Object.entries({ ...choices, ...changes }).filter(([, value]) => value);
    setChoices(Object.fromEntries(kept));
    history.replaceState(null, "", `#${new URLSearchParams(kept)}`);
  };
  return [choices, choose] as const;
}

function saveSvg(svg: Element | null | undefined, name: string): void {
  if (svg) saveFile(`${name}.svg`, new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" }));
}

function Heading({ results: { scenario, rows, planned, version } }: { results: Results }) {
  const grades = gradesOf(rows);
  const caveats = caveatsOf(rows);
  const seeds = new Set(rows.map(({ seed }) => seed)).size;
  return (
    <div class="heading">
      <div class="title">
        <h1>
          {scenario.name} <Remarks grades={grades} />
          {rows.length > 0 && grades.ok === rows.length && <Badge tone="good">every run ok</Badge>}
          {rows.length < planned && <Badge tone="warn">stopped early</Badge>}
        </h1>
        <p>{scenario.summary}</p>
      </div>
      <Facts values={{ runs: `${formatNumber(rows.length)} of ${formatNumber(planned)}`, seeds, version }} />
      {caveats.map((caveat) => (
        <p class="notice" key={caveat}>
          {caveat}
        </p>
      ))}
    </div>
  );
}

function SweepPage({ results }: { results: Results }) {
  const { axes, metrics } = results;
  const [choices, choose] = useChoices();
  const [box, { width }] = useSize();
  const first = useMemo(() => firstMetric(results), [results]);
  const metric = Object.keys(metrics).find((name) => name === choices.metric) ?? first;
  const labelOf = (name: string) => withUnit(metricLabel(name, metrics[name]));
  const varying = axes.filter(({ values }) => values.length > 1);
  const axis = varying.find(({ name }) => name === choices.against) ?? varying.find(positionsOf) ?? varying[0];
  const series = useMemo(() => seriesOf(results, metric, axis ? axes.indexOf(axis) : -1), [metric, axis]);
  const positions = positionsOf(axis);
  const means = series.flatMap(({ points }) => points.flatMap(({ spread }) => spread?.mean ?? []));
  const mayBeLog = { x: positions !== undefined && allowsLog(positions), y: allowsLog(extremesOf(series)) };
  const isLog = (side: "x" | "y", values: readonly number[]) =>
    mayBeLog[side] && (choices[side] ? choices[side] === "log" : suitsLog(values));
  const log = { x: isLog("x", positions ?? []), y: isLog("y", means) };
  const scale = (side: "x" | "y") =>
    mayBeLog[side] && (
      <Choice
        label={side}
        value={log[side] ? "log" : "linear"}
        options={SCALES}
        onChange={(value) => choose({ [side]: value })}
      />
    );
  const tabs = [
    { id: "spread", label: "Spread", content: <SpreadTable results={results} series={series} /> },
    { id: "runs", label: "Runs", content: <RunTable results={results} metric={metric} label={labelOf(metric)} /> },
  ];
  const save = (
    <button type="button" onClick={() => saveSvg(box.current?.querySelector("svg"), metric)}>
      Save as SVG
    </button>
  );
  return (
    <>
      <Top>
        <span class="muted">Report of a sweep</span>
      </Top>
      <main class="sweep">
        <Heading results={results} />
        <Card title="Plot" tools={save}>
          <div class="toolbar">
            <Choice
              label="Metric"
              value={metric}
              options={Object.keys(metrics).map((name) => [name, labelOf(name)] as const)}
              onChange={(name) => choose({ metric: name, y: "" })}
            />
            {axis && (
              <Choice
                label="against"
                value={axis.name}
                options={varying.map(({ name }) => name)}
                onChange={(name) => choose({ against: name, x: "" })}
              />
            )}
            <span class="badges">
              {scale("x")}
              {scale("y")}
            </span>
          </div>
          <div ref={box}>
            {width > 0 && (
              <Plot
                series={series.slice(0, MAX_SERIES)}
                axis={axis}
                metric={metric}
                label={labelOf(metric)}
                log={log}
                width={width}
              />
            )}
          </div>
          <p class="caption muted">
            <b>{metrics[metric]}</b> (<code>{metric}</code>). Marks are means over the seeds, and whiskers reach the
            least and the greatest. A hollow mark has a run that failed, and a ringed one has a run with known
            violations. {series.length > MAX_SERIES && `Only ${MAX_SERIES} of ${series.length} series are drawn.`}
          </p>
        </Card>
        <Tabs tabs={tabs} current={choices.tab ?? ""} onChange={(tab) => choose({ tab })} />
      </main>
    </>
  );
}

mount(<SweepPage results={embeddedData<Results>()} />);
