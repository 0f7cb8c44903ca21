/**
 * What the timeline and the frame list are looking at. They follow the present until the user picks
 * something or moves away; the past is then held still, or a busy bus would push it out in seconds.
 */
import { useMemo, useRef, useState } from "preact/hooks";
import { MICROSECOND, MILLISECOND, type Ns, SECOND } from "../../../../shared/kernel/time.ts";
import type { Entry } from "../../model.ts";
import { type Past, survey } from "./past.ts";

const SHORTEST_SPAN_NS = 10 * MICROSECOND;
const FIRST_SPAN_NS = 2 * SECOND;
const USUAL_SPAN_NS = 30 * SECOND;
const EVENTS_IN_SIGHT = 1500;

/** What surrounds an event is shown up to the first of these limits. `lengths` are a frame's own. */
const CONTEXT = { ns: 2 * SECOND, lengths: 300, frames: 10 };

export interface Window {
  readonly toNs: Ns;
  readonly spanNs: Ns;
}

interface State {
  readonly held?: { readonly past: Past; readonly toNs: Ns };
  readonly spanNs?: Ns;
  readonly selected?: Entry;
}

/** Short enough to tell frames apart, and for a young run to fill. It changes only when far off, so that the scale stays put. */
function fittingSpan({ shelves: { traffic }, toNs }: Past, before: Ns): Ns {
  const oldest = traffic.at(-EVENTS_IN_SIGHT)?.event.t ?? Math.min(0, toNs - FIRST_SPAN_NS);
  const wanted = Math.max(MILLISECOND, Math.min(USUAL_SPAN_NS, toNs - oldest));
  return wanted < before / 2.5 || wanted > before * 2.5 ? Number(wanted.toPrecision(1)) : before;
}

/** A frame and what came of it. Any other event ends a story as often as it begins one, so it gets both sides. */
function windowOn({ event }: Entry, { shelves: { traffic } }: Past): Window {
  const startNs = event.type === "frame" ? event.start : event.t;
  const reachNs = Math.min(CONTEXT.ns, (event.t - startNs) * CONTEXT.lengths || Infinity);
  const near = traffic.flatMap((entry) =>
    entry.event.type === "frame" && Math.abs(entry.event.t - event.t) <= reachNs ? entry.event : [],
  );
  const first = near.filter(({ t }) => t <= event.t).slice(-CONTEXT.frames)[0];
  const last = near
    .filter(({ t }) => t > event.t)
    .slice(0, CONTEXT.frames)
    .at(-1);
  const fromNs = event.type === "frame" ? startNs : (first?.start ?? startNs - reachNs);
  const toNs = last?.t ?? event.t;
  const marginNs = Math.max(SHORTEST_SPAN_NS, (toNs - fromNs) / 6);
  return { toNs: toNs + marginNs, spanNs: toNs - fromNs + 2 * marginNs };
}

export type Focus = ReturnType<typeof useFocus>;

export function useFocus(latest: Past, isLive: boolean) {
  const [state, setState] = useState<State>({});
  const automatic = useRef(USUAL_SPAN_NS);
  const past = state.held?.past ?? latest;
  const wholeNs = past.toNs - past.fromNs;
  automatic.current = isLive ? fittingSpan(past, automatic.current) : Math.max(wholeNs, SHORTEST_SPAN_NS);
  const bounded = (spanNs: Ns) => Math.max(SHORTEST_SPAN_NS, Math.min(spanNs, Math.max(wholeNs, automatic.current)));
  const spanNs = state.spanNs ?? automatic.current;
  const window: Window = { toNs: state.held?.toNs ?? past.toNs, spanNs };
  const hold = (to: Window, selected = state.selected) => {
    const toNs = Math.min(past.toNs + to.spanNs / 2, Math.max(past.fromNs + to.spanNs / 2, to.toNs));
    setState({ held: { past, toNs }, spanNs: to.spanNs, selected });
  };
  return {
    past,
    window,
    isLive,
    survey: useMemo(() => survey(past), [past]),
    following: !state.held,
    selected: state.selected,
    hold: () => hold(window),
    panTo: (toNs: Ns) => hold({ toNs, spanNs }),
    /** `at` is the share of the width that stays put. Without it, a live timeline goes on following. */
    zoom(factor: number, at?: number) {
      const next = bounded(spanNs * factor);
      if (at === undefined && isLive && !state.held) setState({ spanNs: next });
      else hold({ toNs: window.toNs + (next - spanNs) * (1 - (at ?? 0.5)), spanNs: next });
    },
    /** Moves the window only if the entry is outside it. */
    select(entry: Entry) {
      const inSight = entry.event.t <= window.toNs && entry.event.t >= window.toNs - spanNs;
      hold(inSight ? window : { toNs: entry.event.t + spanNs / 2, spanNs }, entry);
    },
    /** Zooms in on an entry, which may be newer than the past that is held. */
    reveal(entry: Entry) {
      const from = entry.event.t > past.toNs ? latest : past;
      const { toNs, spanNs } = windowOn(entry, from);
      setState({ held: { past: from, toNs }, spanNs, selected: entry });
    },
    /** Back to the present, at the same scale if it was following already. */
    follow: () => setState((before) => (before.held ? {} : before)),
  };
}
