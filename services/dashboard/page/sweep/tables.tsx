import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import type { Results, Row } from "../../../sweep/model.ts";
import { valuesAt } from "../../../sweep/model.ts";
import type { Series } from "../../../sweep/statistics.ts";
import { GRADES, gradeOf } from "../../../sweep/verdict.ts";
import { formatValue } from "./scale.ts";
import { Remarks, RunVerdict } from "./verdicts.tsx";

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
      cells={({ index, spread, reference, grades }) => [
        ...settingsAt(results, index),
        spread?.count ?? 0,
        ...figures.map((figure) => formatValue(spread?.[figure])),
        ...(hasReference ? [formatValue(reference)] : []),
        <Remarks key="remarks" grades={grades} />,
      ]}
    />
  );
}

/** The worst come first. */
export function RunTable({ results, metric, label }: { results: Results; metric: string; label: string }) {
  const rank = (row: Row) => GRADES.indexOf(gradeOf(row));
  return (
    <Table
      heads={[...results.axes.map(({ name }) => name), "seed", label, "verdict", "to run it again"]}
      items={results.rows.toSorted((a, b) => rank(a) - rank(b))}
      cells={(row) => [
        ...settingsAt(results, row.point),
        row.seed,
        formatValue(row.metrics[metric] ?? undefined),
        <RunVerdict key="verdict" row={row} />,
        <div key="command">
          <code>{row.command}</code>
          <p class="muted">{[row.excused ?? [], row.caveats ?? []].flat().join(" · ")}</p>
        </div>,
      ]}
    />
  );
}
