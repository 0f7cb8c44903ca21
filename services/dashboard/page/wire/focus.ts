/**
 * What the timeline and the frame list are looking at. They follow the present until the user picks
 * something or moves away; the past is then held still, or a busy bus would push it out in seconds.
 */
import { useMemo, useRef, useState } from "preact/hooks";
import { MICROSECOND, MILLISECOND, type Ns, SECOND } from "../../../../shared/kernel/time.ts";
import type { FaultKinds } from "../../../../shared/report/lasting-faults.ts";
import type { Entry } from "../../../../shared/report/model.ts";
import { type Past, startOf, survey } from "./past.ts";

const SHORTEST_SPAN_NS = 2 * MICROSECOND;
const FIRST_SPAN_NS = 2 * SECOND;
const USUAL_SPAN_NS = 30 * SECOND;
const EVENTS_IN_SIGHT = 1500;
const NEAR_SHARE = 0.015;

/** What surrounds an event is shown up to the first of these limits. `lengths` are a frame's own. */
const CONTEXT = { ns: 2 * SECOND, lengths: 300, frames: 10 };

export interface Window {
  readonly toNs: Ns;
  readonly spanNs: Ns;
}

export interface Cursors {
  readonly a: Ns;
  readonly b: Ns;
}

/** What a link holds. */
export interface View {
  readonly window?: Window;
  readonly selected?: Entry;
  readonly cursors?: Cursors;
  /** The tap at which frames are shown as received. */
  readonly listener?: string;
}

interface State extends Omit<View, "window"> {
  readonly held?: { readonly past: Past; readonly toNs: Ns };
  readonly spanNs?: Ns;
}

/** Short enough to tell frames apart, and for a young run to fill. It changes only when far off, so that the scale stays put. */
function fittingSpan({ buffers: { traffic }, toNs }: Past, before: Ns): Ns {
  const oldest = traffic.at(-EVENTS_IN_SIGHT)?.event.t ?? Math.min(0, toNs - FIRST_SPAN_NS);
  const wanted = Math.max(MILLISECOND, Math.min(USUAL_SPAN_NS, toNs - oldest));
  return wanted < before / 2.5 || wanted > before * 2.5 ? Number(wanted.toPrecision(1)) : before;
}

/** Shows a frame with what followed it, and any other event with the frames on both sides. */
function windowOn({ event }: Entry, { buffers: { traffic } }: Past): Window {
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

/**
 * `at` is the share of the width that stays put, or else the middle is. But the picked entry must not slip away: if it
 * is in sight it goes to the middle, and if it is about at `at` it is what stays put.
 */
function zoomed({ toNs, spanNs }: Window, nextNs: Ns, at: number | undefined, picked: Entry | undefined): Window {
  const fromNs = toNs - spanNs;
  const pointNs = fromNs + spanNs * (at ?? 0.5);
  const [firstNs, lastNs] = picked ? [Math.max(fromNs, startOf(picked)), Math.min(toNs, picked.event.t)] : [1, 0];
  const awayNs = Math.max(firstNs - pointNs, pointNs - lastNs);
  const holdsOn = firstNs <= lastNs && (at === undefined || (awayNs > 0 && awayNs < spanNs * NEAR_SHARE));
  return { toNs: (holdsOn ? (firstNs + lastNs) / 2 : pointNs) + nextNs * (1 - (at ?? 0.5)), spanNs: nextNs };
}

export type Focus = ReturnType<typeof useFocus>;

export function useFocus(latest: Past, faults: FaultKinds, isLive: boolean) {
  const [state, setState] = useState<State>({});
  const automatic = useRef(USUAL_SPAN_NS);
  const past = state.held?.past ?? latest;
  const wholeNs = past.toNs - past.fromNs;
  automatic.current = isLive ? fittingSpan(past, automatic.current) : Math.max(wholeNs, SHORTEST_SPAN_NS);
  const bounded = (spanNs: Ns) => Math.max(SHORTEST_SPAN_NS, Math.min(spanNs, Math.max(wholeNs, automatic.current)));
  const spanNs = state.spanNs ?? automatic.current;
  const window: Window = { toNs: state.held?.toNs ?? past.toNs, spanNs };
  const hold = (to: Window, changes?: Omit<View, "window">) => {
    const toNs = Math.min(past.toNs + to.spanNs / 2, Math.max(past.fromNs + to.spanNs / 2, to.toNs));
    setState({ ...state, held: { past, toNs }, spanNs: to.spanNs, ...changes });
  };
  return {
    past,
    latest,
    window,
    isLive,
    survey: useMemo(() => survey(past, faults), [past, faults]),
    following: !state.held,
    selected: state.selected,
    cursors: state.cursors,
    listener: state.listener,
    hold: () => hold(window),
    look: (to: Window) => hold(to),
    measure: (cursors: Cursors | undefined) => hold(window, { cursors }),
    listenAt: (listener: string) => setState({ ...state, listener }),
    show({ window: given, ...view }: View) {
      const to = given ?? (view.selected && windowOn(view.selected, latest));
      const held = to && { held: { past: latest, toNs: to.toNs }, spanNs: Math.max(SHORTEST_SPAN_NS, to.spanNs) };
      setState({ ...view, ...held });
    },
    panTo: (toNs: Ns) => hold({ toNs, spanNs }),
    /** Without `at`, a live timeline goes on following. */
    zoom(factor: number, at?: number) {
      const next = bounded(spanNs * factor);
      if (at === undefined && isLive && !state.held) setState({ spanNs: next });
      else hold(zoomed(window, next, at, state.selected));
    },
    /** Moves the window only if the entry is outside it. */
    select(entry: Entry) {
      const inSight = startOf(entry) <= window.toNs && entry.event.t >= window.toNs - spanNs;
      hold(inSight ? window : { toNs: entry.event.t + spanNs / 2, spanNs }, { selected: entry });
    },
    /** Zooms in on an entry, which may be newer than the past that is held. */
    reveal(entry: Entry) {
      const from = entry.event.t > past.toNs ? latest : past;
      const { toNs, spanNs } = windowOn(entry, from);
      setState({ ...state, held: { past: from, toNs }, spanNs, selected: entry });
    },
    /** Back to the present, at the same scale if it was following already. A report shows its whole run. */
    follow: () =>
      setState((before) => {
        const { held, spanNs: _spanNs, ...picked } = before;
        if (!held) return before;
        return isLive ? {} : picked;
      }),
  };
}
