import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import type { Results } from "../../../sweep/model.ts";
import { valuesAt } from "../../../sweep/model.ts";
import type { Series } from "../../../sweep/statistics.ts";
import { Badge } from "../common/parts.tsx";
import { formatValue } from "./scale.ts";

const AT_A_TIME = 200;

function Table<Item>(props: { heads: string[]; items: readonly Item[]; cells(item: Item): ComponentChildren[] }) {
  const { heads, items, cells } = props;
  const [limit, setLimit] = useState(AT_A_TIME);
  return (
    <div class="figures">
      <table>
        <thead>
          <tr>
            {heads.map((head, column) => (
              <th key={column}>{head}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {items.slice(0, limit).map((item, row) => (
            <tr key={row}>
              {cells(item).map((cell, column) => (
                <td key={column}>{cell}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      {items.length > limit && (
        <button type="button" onClick={() => setLimit(limit + AT_A_TIME)}>
          Show more
        </button>
      )}
    </div>
  );
}

const settingsAt = ({ axes }: Results, point: number) => valuesAt(axes, point).map(({ shown }) => String(shown));

export function SpreadTable({ results, series }: { results: Results; series: readonly Series[] }) {
  const points = series.flatMap((each) => each.points);
  const hasReference = points.some(({ reference }) => reference !== undefined);
  const figures = ["mean", "deviation", "min", "max"] as const;
  return (
    <Table
      heads={[...results.axes.map(({ name }) => name), "n", ...figures, ...(hasReference ? ["reference"] : []), ""]}
      items={points}
      cells={({ index, spread, reference, failed }) => [
        ...settingsAt(results, index),
        spread?.count ?? 0,
        ...figures.map((figure) => formatValue(spread?.[figure])),
        ...(hasReference ? [formatValue(reference)] : []),
        failed > 0 && <Badge tone="bad">{failed} failed</Badge>,
      ]}
    />
  );
}

/** Those that failed come first. */
export function RunTable({ results, metric }: { results: Results; metric: string }) {
  return (
    <Table
      heads={[...results.axes.map(({ name }) => name), "seed", metric, "verdict", "to run it again"]}
      items={results.rows.toSorted((a, b) => +a.ok - +b.ok)}
      cells={({ point, seed, metrics, ok, error, command }) => [
        ...settingsAt(results, point),
        seed,
        formatValue(metrics[metric] ?? undefined),
        <Badge key="verdict" tone={ok ? "good" : "bad"}>
          {ok ? "ok" : (error ?? "failed")}
        </Badge>,
        <code key="command">{command}</code>,
      ]}
    />
  );
}
