import type { ComponentChildren } from "preact";
import { useErrorBoundary, useLayoutEffect, useRef, useState } from "preact/hooks";
import { messageOf } from "../../../../shared/kernel/errors.ts";

export type Tone = "good" | "warn" | "bad" | "idle";

/** Each tone has a shape too, so that colour is never the only sign. */
const SHAPES: Readonly<Record<Tone, string>> = { good: "●", warn: "▲", bad: "✕", idle: "○" };

export function Shape({ tone, label }: { tone: Tone; label: string }) {
  return (
    <span class={`shape ${tone}`} role="img" aria-label={label} title={label}>
      {SHAPES[tone]}
    </span>
  );
}

export function Badge({ tone, children }: { tone: Tone; children: ComponentChildren }) {
  return (
    <span class={`badge ${tone}`}>
      <span aria-hidden="true">{SHAPES[tone]}</span> {children}
    </span>
  );
}

/** Data that one view cannot draw leaves the rest of the page working. */
function Contained({ children }: { children: ComponentChildren }) {
  const [error, retry] = useErrorBoundary();
  if (!error) return children;
  return (
    <p class="empty" role="alert">
      This could not be drawn: {messageOf(error)}{" "}
      <button type="button" onClick={retry}>
        Try again
      </button>
    </p>
  );
}

export function Card(props: { title: string; class?: string; tools?: ComponentChildren; children: ComponentChildren }) {
  return (
    <section class={`card ${props.class ?? ""}`} aria-label={props.title}>
      <header>
        <h2>{props.title}</h2>
        {props.tools}
      </header>
      <Contained>{props.children}</Contained>
    </section>
  );
}

export function Facts({ values }: { values: Readonly<Record<string, ComponentChildren>> }) {
  return (
    <dl class="facts">
      {Object.entries(values).map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

interface ChoiceProps {
  label: string;
  value: string;
  /** Values, or values with their labels. */
  options: readonly (string | readonly [string, string])[];
  onChange(value: string): void;
}

export function Choice({ label, value, options, onChange }: ChoiceProps) {
  return (
    <label class="choice">
      <span>{label}</span>
      <select aria-label={label} value={value} onChange={(event) => onChange(event.currentTarget.value)}>
        {options
          .map((option) => (typeof option === "string" ? [option, option] : option))
          .map(([each, text]) => (
            <option key={each} value={each}>
              {text}
            </option>
          ))}
      </select>
    </label>
  );
}

/** Where an arrow key, Home or End leads in a row of `count` things. */
export function indexAfterKey(key: string, index: number, count: number): number | undefined {
  const [next, previous] = [index + 1, index - 1];
  const to = { ArrowRight: next, ArrowDown: next, ArrowLeft: previous, ArrowUp: previous, Home: 0, End: count }[key];
  return to === undefined ? undefined : Math.max(0, Math.min(count - 1, to));
}

export interface Tab {
  readonly id: string;
  readonly label: string;
  readonly count?: number;
  readonly content: ComponentChildren;
}

/**
 * A pane that has been shown stays in the page, hidden, so that it keeps what was typed, chosen and scrolled. It is given
 * the very content that it last had, which Preact does not render again.
 */
export function Tabs({ tabs, current, onChange }: { tabs: Tab[]; current: string; onChange(id: string): void }) {
  const index = Math.max(
    0,
    tabs.findIndex(({ id }) => id === current),
  );
  const shown = tabs[index];
  const contents = useRef(new Map<string, ComponentChildren>()).current;
  if (shown) contents.set(shown.id, shown.content);
  const onKeyDown = (event: KeyboardEvent) => {
    const tab = tabs[indexAfterKey(event.key, index, tabs.length) ?? -1];
    if (!tab) return;
    event.preventDefault();
    onChange(tab.id);
    document.getElementById(`tab-${tab.id}`)?.focus();
  };
  return (
    <section class="card tabs">
      <div role="tablist" aria-label="Views" onKeyDown={onKeyDown}>
        {tabs.map(({ id, label, count }, each) => (
          <button
            type="button"
            role="tab"
            key={id}
            id={`tab-${id}`}
            aria-selected={each === index}
            tabIndex={each === index ? 0 : -1}
            onClick={() => onChange(id)}
          >
            {label} {count ? <span class="count">{count}</span> : null}
          </button>
        ))}
      </div>
      {[...contents].map(([id, content]) => (
        <div role="tabpanel" key={id} aria-labelledby={`tab-${id}`} hidden={id !== shown?.id}>
          <Contained>{content}</Contained>
        </div>
      ))}
    </section>
  );
}

interface SparklineProps {
  points: readonly (readonly [x: number, y: number])[];
  label: string;
  /** Draws it round its own middle, over at least this range. Otherwise it stands on zero. */
  leastRange?: number;
}

export function Sparkline({ points, label, leastRange }: SparklineProps) {
  const values = points.map(([, y]) => y);
  const [least, most] = [Math.min(...values, leastRange ? Infinity : 0), Math.max(...values)];
  const range = Math.max(most - least, leastRange ?? 0) || 1;
  const low = leastRange ? (least + most - range) / 2 : least;
  const start = points[0]?.[0] ?? 0;
  const length = (points.at(-1)?.[0] ?? 0) - start || 1;
  const line = points
    .map(([x, y]) => `${((100 * (x - start)) / length).toFixed(1)},${(28 - (26 * (y - low)) / range).toFixed(1)}`)
    .join(" ");
  return (
    <svg class="sparkline" viewBox="0 0 100 30" preserveAspectRatio="none" role="img" aria-label={label}>
      {points.length > 1 && <polygon points={`0,30 ${line} 100,30`} />}
      <polyline points={line} />
    </svg>
  );
}

const isHidden = (element: Element) => element.getClientRects().length === 0;

/** A ref, and the size of the element that is given it. While that is hidden, it keeps the size that it had. */
export function useSize() {
  const ref = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(0);
  const [height, setHeight] = useState(0);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([entry]) => {
      if (!entry || isHidden(entry.target)) return;
      setWidth(Math.floor(entry.contentRect.width));
      setHeight(Math.floor(entry.contentRect.height));
    });
    if (ref.current) observer.observe(ref.current);
    return () => observer.disconnect();
  }, []);
  return [ref, { width, height }] as const;
}

const SLACK = 8;

/** A ref for a scrolling element, which stays at its end unless the user has scrolled back. A new `cue` takes it there. */
export function useTail<Box extends HTMLElement>(content: unknown, cue?: unknown) {
  const ref = useRef<Box>(null);
  const before = useRef({ top: 0, height: 0 }).current;
  const follow = () => {
    const box = ref.current;
    if (!box || isHidden(box)) return;
    // Either can hold alone: the box may have shrunk, or the user may have scrolled to the end again.
    if (box.scrollTop >= before.top - SLACK || box.scrollTop + box.clientHeight >= before.height - SLACK) {
      box.scrollTop = box.scrollHeight;
      before.top = box.scrollTop;
    }
    before.height = box.scrollHeight;
  };
  useLayoutEffect(() => {
    before.top = 0;
  }, [cue]);
  useLayoutEffect(follow, [content, cue]);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(follow);
    if (ref.current) observer.observe(ref.current);
    return () => observer.disconnect();
  }, []);
  return ref;
}
