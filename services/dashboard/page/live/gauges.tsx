import type { Dial, ScopeTarget, Widget } from "../../../../shared/network/instrument.ts";
import { formatNumber } from "../common/format.ts";

export type WidgetOf<Kind extends Widget["kind"]> = Widget & { kind: Kind };

const SCOPE_RADIUS = 180;
const RINGS = [1, 2, 3, 4];

const ticks = (count: number, inner: number, outer: number) =>
  Array.from({ length: count }, (_, index) => {
    const [x, y] = [Math.sin((2 * Math.PI * index) / count), Math.cos((2 * Math.PI * index) / count)];
    return `M${x * inner} ${y * inner}L${x * outer} ${y * outer}`;
  }).join("");

const BEARINGS = ticks(36, SCOPE_RADIUS - 5, SCOPE_RADIUS);
const DIAL_TICKS = ticks(12, 23, 27);

function Blip({ target: { x, y, heading, label, detail, tracked }, scale }: { target: ScopeTarget; scale: number }) {
  const side = x > 0 ? -1 : 1;
  return (
    <g class={tracked ? "blip tracked" : "blip"} transform={`translate(${x * scale} ${-y * scale})`}>
      <title>{`${label}: ${detail}`}</title>
      <path d={tracked ? "M0 -9L6 6L0 3L-6 6z" : "M0 -5L3 4H-3z"} transform={`rotate(${heading})`} />
      <text x={side * (tracked ? 11 : 7)} y={4} text-anchor={side < 0 ? "end" : "start"}>
        {label}
      </text>
    </g>
  );
}

export function Scope({ range, unit, targets }: WidgetOf<"scope">) {
  const tracked = targets.find((target) => target.tracked);
  return (
    <svg
      class="scope"
      viewBox="-190 -190 380 380"
      role="img"
      aria-label={`Radar scope with ${targets.length} aircraft`}
    >
      {RINGS.map((ring) => (
        <circle key={ring} r={(SCOPE_RADIUS * ring) / RINGS.length} />
      ))}
      <path class="grid" d={`${BEARINGS}M${-SCOPE_RADIUS} 0H${SCOPE_RADIUS}M0 ${-SCOPE_RADIUS}V${SCOPE_RADIUS}`} />
      <text x={-184} y={184}>
        rings {range / RINGS.length} {unit}
      </text>
      <text class="blip tracked" x={-184} y={-175}>
        {tracked && `${tracked.label}: ${tracked.detail}`}
      </text>
      <text x={5} y={-162}>
        N
      </text>
      {targets.map((target) => (
        <Blip key={target.label} target={target} scale={SCOPE_RADIUS / range} />
      ))}
    </svg>
  );
}

function DialFace({ dial: { label, degrees, targetDegrees, text } }: { dial: Dial }) {
  return (
    <figure aria-label={label}>
      <svg class="gauge" viewBox="-32 -32 64 64" aria-hidden="true">
        <circle class="face" r={28} />
        <path class="ticks" d={DIAL_TICKS} />
        {targetDegrees !== undefined && (
          <path class="goal" d="M0 -23L4 -32H-4z" transform={`rotate(${targetDegrees})`} />
        )}
        <path class="needle" d="M0 -24L3 5H-3z" style={{ rotate: `${degrees}deg` }} />
        <circle class="hub" r={3.5} />
      </svg>
      <figcaption>
        <span class="muted">{label}</span> <b>{text}</b>
      </figcaption>
    </figure>
  );
}

export function Dials({ dials }: WidgetOf<"dials">) {
  return (
    <div class="dials">
      {dials.map((dial) => (
        <DialFace key={dial.label} dial={dial} />
      ))}
    </div>
  );
}

/** The scale rises in steps, so that the counts are seen to grow. */
export function Spectrum({ counts, axis }: WidgetOf<"spectrum">) {
  const peak = Math.max(10, ...counts);
  const power = 10 ** Math.floor(Math.log10(peak));
  const top = power * ([2, 5].find((step) => step * power >= peak) ?? 10);
  const steps = counts.map((count) => `V${(100 - (100 * count) / top).toFixed(1)}h1`).join("");
  return (
    <div class="spectrum">
      <svg
        viewBox={`0 0 ${counts.length || 1} 100`}
        preserveAspectRatio="none"
        role="img"
        aria-label={`Counts by ${axis}`}
      >
        <path d={`M0 100${steps}V100z`} />
      </svg>
      <span>{formatNumber(top)} counts</span>
      <span>{axis} →</span>
    </div>
  );
}
