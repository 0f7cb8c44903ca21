import { useMemo } from "preact/hooks";
import type { JsonObject } from "../../../../shared/kernel/json.ts";
import { formatBitRate, inWords } from "../common/format.ts";
import { indexAfterKey, useSize } from "../common/parts.tsx";
import { breaksIn } from "./cuts.ts";
import type { Session } from "./session.ts";
import { type Box, layOutTopology, type Wire } from "./topology-layout.ts";

const CHARACTER_WIDTH = 6.3;
const SHORTEST_WITH_STEM = 7;
const NARROWEST = 240;

export interface Target {
  readonly kind: "node" | "medium";
  readonly name: string;
}

interface Props {
  session: Session;
  target: Target;
  onPick(target: Target): void;
}

/** Names in a series differ in their ends, so those are kept. */
function fitted(text: string, width: number): string {
  const room = Math.floor((width - 2) / CHARACTER_WIDTH);
  if (text.length <= room) return text;
  const number = /\d+$/.exec(text)?.[0] ?? "";
  return room < SHORTEST_WITH_STEM
    ? number || text.slice(0, room)
    : `${text.slice(0, room - number.length - 1)}…${number}`;
}

const radio = (picked: boolean, label: string, onClick: () => void) => ({
  role: "radio" as const,
  "aria-checked": picked,
  "aria-label": label,
  tabindex: picked ? 0 : -1,
  onClick,
});

function WireShape({
  wire,
  faults,
  senders,
  pitch,
}: {
  wire: Wire;
  faults: JsonObject[];
  senders: ReadonlySet<string>;
  pitch: number;
}) {
  const { medium, left, right, y, stubs, feed, repeater } = wire;
  const path = `M${right} ${y}H${left}`;
  const breaks = new Set(faults.flatMap((fault) => (fault.fault === "cut" ? breaksIn(wire, fault, pitch) : [])));
  const troubles = [...new Set(faults.map(({ fault }) => fault))].join(", ");
  return (
    <>
      <path class="reach" d={path} />
      {stubs.map(({ node, x, toY }) => (
        <path key={node} class={senders.has(node) ? "stub sending" : "stub"} d={`M${x} ${y}V${toY}`} />
      ))}
      <path class="cable" d={path} />
      {feed && <path d={`M${left} ${y}${feed}`} />}
      {repeater && <path class="repeater" d={`M${left + 7} ${y - 6}l11 6l-11 6z`} />}
      {[...breaks].map((x) => (
        <g key={x} class="break" transform={`translate(${x} ${y}) scale(${Math.min(1, pitch / 60)})`}>
          <rect x={-6} y={-6} width={12} height={12} />
          <path d="M-3 -8l-6 16M9 -8l-6 16" />
        </g>
      ))}
      {!feed && (
        <text x={left + 6} y={y - 8}>
          {medium.name} · {troubles ? <tspan class="trouble">▲ {troubles}</tspan> : formatBitRate(medium.bitRate)}
        </text>
      )}
    </>
  );
}

function NodeShape({
  box: { name, x, y, width, height },
  caption,
  compact,
}: {
  box: Box;
  caption: string;
  compact: boolean;
}) {
  return (
    <>
      <title>{`${name}: ${caption}`}</title>
      <rect x={x} y={y} width={width} height={height} rx={compact ? 3 : 7} />
      <text class="name" x={x + width / 2} y={y + (compact ? 13 : 18)}>
        {fitted(name, width)}
      </text>
      {!compact && (
        <text class="caption" x={x + width / 2} y={y + 33}>
          {fitted(caption, width * 1.1)}
        </text>
      )}
    </>
  );
}

export function Topology({ session: { outline, status, captions, senders, panels }, target, onPick }: Props) {
  const [box, { width }] = useSize();
  const { boxes, wires, compact, pitch, height } = useMemo(
    () => layOutTopology(outline, Math.max(width, NARROWEST)),
    [outline, width],
  );
  const media = [...new Set(wires.map(({ medium }) => medium.name))];
  const faults = status.faults.map(({ fault }) => fault);
  const states = new Map(status.nodes.map(({ name, state }) => [name, state]));
  const failed = new Set(status.nodes.flatMap(({ name, failure }) => (failure === undefined ? [] : name)));
  const isPicked = (kind: Target["kind"], name: string) => target.kind === kind && target.name === name;
  const onKeyDown = (event: KeyboardEvent) => {
    const radios = [...(event.currentTarget as Element).querySelectorAll<SVGElement>("[role=radio]")];
    const next = radios[indexAfterKey(event.key, radios.indexOf(event.target as SVGElement), radios.length) ?? -1];
    if (!next) return;
    event.preventDefault();
    next.focus();
    next.dispatchEvent(new MouseEvent("click"));
  };
  return (
    <div
      ref={box}
      class={compact ? "topology compact" : "topology"}
      role="radiogroup"
      aria-label="Nodes and media"
      onKeyDown={onKeyDown}
    >
      <svg width={width} height={width && height} role="none">
        {media.map((name) => {
          const own = faults.filter(({ medium, from }) => medium === name && !from);
          return (
            <g
              key={name}
              class={own.length > 0 ? "wire faulty" : "wire"}
              {...radio(isPicked("medium", name), `medium ${name}`, () => onPick({ kind: "medium", name }))}
            >
              {wires
                .filter(({ medium }) => medium.name === name)
                .map((wire) => (
                  <WireShape key={wire.y} wire={wire} faults={own} senders={senders} pitch={pitch} />
                ))}
            </g>
          );
        })}
        {boxes.map((each) => {
          const { name } = each;
          const state = failed.has(name) ? "absent" : (states.get(name) ?? "absent");
          const fault = faults.find(({ node, from }) => (node ?? from) === name)?.fault;
          const alarm = fault || panels.some((panel) => panel.node === name && panel.alarm);
          const caption = {
            off: "no power",
            absent: failed.has(name) ? "failed" : "no process",
            on: inWords(String(fault ?? captions[name] ?? "on")),
          }[state];
          return (
            <g
              key={name}
              class={`node ${state} ${alarm ? "alarm" : ""}`}
              {...radio(isPicked("node", name), `${name}: ${caption}`, () => onPick({ kind: "node", name }))}
            >
              <NodeShape box={each} caption={caption} compact={compact} />
            </g>
          );
        })}
      </svg>
    </div>
  );
}
