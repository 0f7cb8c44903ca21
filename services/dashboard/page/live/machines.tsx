/** A node's machines, drawn from their definitions, with the present state lit. */
import { useMemo, useState } from "preact/hooks";
import { isRecord } from "../../../../shared/kernel/json.ts";
import type { ChartState } from "../../../../shared/network/statechart.ts";
import { curveThrough, LINE_HEIGHT, layOutChart, type Placed } from "./chart-layout.ts";
import { typeOf } from "./forms.tsx";
import type { Session } from "./session.ts";

const ROOM = { width: 760, height: 700 };

/** A large chart shrinks this far to fit, and then scrolls. */
const SMALLEST_SCALE = 0.72;

/** The paths of the innermost states that a machine is in. */
function leavesOf(value: unknown): string[] {
  if (!isRecord(value)) return typeof value === "string" ? [value] : [];
  return Object.entries(value).flatMap(([name, inner]) => {
    const below = leavesOf(inner);
    return below.length > 0 ? below.map((leaf) => `${name}.${leaf}`) : name;
  });
}

const corner = ({ x, y, width, height }: Placed) => ({ x: x - width / 2, y: y - height / 2, width, height });

function Lines({ lines, x, top }: { lines: readonly string[]; x: number; top: number }) {
  return (
    <>
      {lines.map((line, index) => (
        <text key={index} x={x} y={top + (index + 0.75) * LINE_HEIGHT}>
          {line}
        </text>
      ))}
    </>
  );
}

function Diagram({ chart, leaves }: { chart: ChartState; leaves: readonly string[] }) {
  const { width, height, groups, states, arrows } = useMemo(() => layOutChart(chart, ROOM), [chart]);
  const isActive = (path: string) => leaves.some((leaf) => `${leaf}.`.startsWith(`${path}.`));
  return (
    <svg
      viewBox={`0 0 ${width} ${height}`}
      style={{ maxWidth: `${width}px`, minWidth: `${width * SMALLEST_SCALE}px` }}
      role="img"
      aria-label={`${chart.name}, in ${leaves.join(" and ") || "no state"}`}
    >
      <marker
        id="arrow"
        viewBox="0 0 8 8"
        refX="8"
        refY="4"
        markerWidth="8"
        markerHeight="8"
        markerUnits="userSpaceOnUse"
        orient="auto"
      >
        <path d="M0 0L8 4L0 8z" />
      </marker>
      {groups.map((group) => (
        <rect key={group.state.path} class="group" rx={10} {...corner(group)} />
      ))}
      {arrows.map(({ from, lines, points, x, y }, index) => (
        <g key={index} class={`arrow ${lines.length === 0 ? "initial" : isActive(from) ? "active" : ""}`}>
          <path d={curveThrough(points)} marker-end="url(#arrow)" />
          <Lines lines={lines} x={x} top={y - (lines.length * LINE_HEIGHT) / 2} />
        </g>
      ))}
      {states.map((placed) => {
        const { state, lines, x } = placed;
        const { y } = corner(placed);
        return (
          <g key={state.path} class={`state ${state.type} ${isActive(state.path) ? "active" : ""}`}>
            <rect rx={7} {...corner(placed)} />
            <text class="name" x={x} y={y + 18}>
              {state.name}
            </text>
            <Lines lines={lines} x={x} top={y + 23} />
          </g>
        );
      })}
    </svg>
  );
}

export function Machines({ session: { outline, chosen, status }, node }: { session: Session; node: string }) {
  const [picked, setPicked] = useState<string>();
  const isOn = status.nodes.some(({ name, state }) => name === node && state === "on");
  const running = chosen?.node === node && isOn ? chosen.machines : [];
  const idle = (typeOf(outline, node)?.machines ?? []).filter((id) => !running.some(({ machine }) => machine === id));
  const machines = [...running, ...idle.map((machine) => ({ machine, label: machine, value: null }))].map((each) => ({
    ...each,
    key: `${each.machine} ${each.label}`,
    leaves: leavesOf(each.value),
  }));
  const shown = machines.find(({ key }) => key === picked) ?? machines[0];
  const chart = outline.charts.find(({ name }) => name === shown?.machine);
  if (!shown) return <p class="empty">This node has no state machines.</p>;
  return (
    <div class="machines">
      <div class="picker">
        {machines.map(({ key, label, leaves }, index) => (
          <button
            type="button"
            class="quiet"
            key={index}
            aria-pressed={key === shown.key}
            onClick={() => setPicked(key)}
          >
            <span>{label}</span> <span class="muted">{leaves.join(", ") || "not running"}</span>
          </button>
        ))}
      </div>
      <div class="diagram">{chart && <Diagram chart={chart} leaves={shown.leaves} />}</div>
    </div>
  );
}
