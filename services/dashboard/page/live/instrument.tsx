/** Draws the panels that a network's instrument describes. */
import { useEffect, useMemo, useState } from "preact/hooks";
import type { Panel, Widget } from "../../../../shared/network/instrument.ts";
import { curveKey, type Sample } from "../../../../shared/report/model.ts";
import { counted, formatNumber, inWords } from "../common/format.ts";
import { Badge, Card, Facts, Sparkline, useTail } from "../common/parts.tsx";
import { Dials, Scope, Spectrum, type WidgetOf } from "./gauges.tsx";
import { ignoreSecondClick } from "./send-button.tsx";
import type { Act, Session } from "./session.ts";

interface Context {
  node: string;
  samples: readonly Sample[];
  act: Act;
}

function Curve({ name, label, leastRange, node, samples }: WidgetOf<"curve"> & Context) {
  const key = curveKey(node, name);
  const line = useMemo(() => {
    const points = samples.flatMap(({ t, readings }) =>
      readings?.[key] === undefined ? [] : [[t, readings[key]] as const],
    );
    return <Sparkline points={points} label="Over the whole run" leastRange={leastRange} />;
  }, [samples, key, leastRange]);
  return (
    <div class="curve">
      {line}
      <span title={label}>{label}</span>
    </div>
  );
}

/** It stays where the user puts it until the node reports a move. */
function Lever({ value, limit, command, argument, node, act }: WidgetOf<"lever"> & Context) {
  const [held, setHeld] = useState<number>();
  useEffect(() => setHeld(undefined), [value]);
  return (
    <div class="lever">
      <input
        type="range"
        aria-label={argument}
        min={-limit}
        max={limit}
        value={held ?? value}
        onMouseDown={ignoreSecondClick}
        onInput={(event) => setHeld(event.currentTarget.valueAsNumber)}
        onChange={(event) => act({ node, do: command, args: { [argument]: event.currentTarget.valueAsNumber } })}
      />
      <b>{held ?? value}</b>
    </div>
  );
}

function Paper({ text }: { text: string }) {
  return (
    <pre class="paper" ref={useTail<HTMLPreElement>(text)}>
      {text}
    </pre>
  );
}

function AnyWidget({ widget, ...context }: { widget: Widget } & Context) {
  switch (widget.kind) {
    case "readings": {
      const values = Object.entries(widget.values).map(([name, value]) => [
        name,
        typeof value === "number" ? formatNumber(value) : value,
      ]);
      return <Facts values={Object.fromEntries(values)} />;
    }
    case "level":
      return (
        <div class="level">
          <progress aria-label={widget.label} value={widget.share} /> {widget.text}
        </div>
      );
    case "list":
      return (
        <dl class="list">
          {widget.rows.map(([name, text], index) => (
            <div key={index}>
              <dt title={name}>{name}</dt>
              <dd>{text}</dd>
            </div>
          ))}
          {widget.rows.length === 0 && (
            <div>
              <dt>{widget.empty}</dt>
            </div>
          )}
        </dl>
      );
    case "display":
      return <pre class="display">{widget.text || " "}</pre>;
    case "paper":
      return <Paper text={widget.text} />;
    case "curve":
      return <Curve {...widget} {...context} />;
    case "lever":
      return <Lever {...widget} {...context} />;
    case "dials":
      return <Dials {...widget} />;
    case "spectrum":
      return <Spectrum {...widget} />;
    case "scope":
      return <Scope {...widget} />;
  }
}

function PanelView({ panel, dark, ...context }: { panel: Panel; dark: boolean } & Omit<Context, "node">) {
  const { title, state, alarm, small, widgets, node } = panel;
  return (
    <section class={`panel ${small ? "small" : ""} ${dark ? "unpowered" : ""}`} aria-label={title}>
      <header>
        <h3>{title}</h3>
        {state && (alarm ? <Badge tone="warn">{state}</Badge> : <span class="muted">{inWords(state)}</span>)}
      </header>
      {dark && <p class="muted">No power</p>}
      {widgets.map((widget, index) => (
        <AnyWidget key={index} widget={widget} node={node} {...context} />
      ))}
    </section>
  );
}

export function Instrument({
  session: { outline, panels, panelsLeftOut, status, samples },
  act,
}: {
  session: Session;
  act: Act;
}) {
  const dark = new Set(status.nodes.filter(({ state }) => state !== "on").map(({ name }) => name));
  return (
    <Card title={outline.instrument ?? "Nodes"} class="instrument">
      <div class="panels">
        {panels.map((panel) => (
          <PanelView
            key={`${panel.node} ${panel.title}`}
            panel={panel}
            dark={dark.has(panel.node)}
            samples={samples}
            act={act}
          />
        ))}
      </div>
      {panelsLeftOut > 0 && <p class="empty">{counted(panelsLeftOut, "more panel")}: pick a node to see its own.</p>}
    </Card>
  );
}
