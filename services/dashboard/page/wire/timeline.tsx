import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { SECOND } from "../../../../shared/kernel/time.ts";
import type { Mark } from "../../../../shared/report/marks.ts";
import type { Entry, Outline } from "../../../../shared/report/model.ts";
import { describeEntry, formatExactSpan, formatNumber, formatSpan, formatTime } from "../common/format.ts";
import { Card, useSize } from "../common/parts.tsx";
import { PRINTED_WIDTH, usePalette, usePrinting } from "../common/theme.tsx";
import type { Cursors, Focus } from "./focus.ts";
import { useGestures } from "./gestures.ts";
import { isWithinNode, MARKS, nodeOf, startOf } from "./past.ts";
import { AXIS_HEIGHT, LABEL_WIDTH, type Scene } from "./scene.ts";
import { paintTimeline } from "./timeline-paint.ts";
import { describeWaveform, inCloseUp, type Waveform, waveformOf } from "./waveform.ts";
import { WAVEFORM_ROW_HEIGHT } from "./waveform-paint.ts";

const LANE_HEIGHT = { least: 12, scrolling: 18, most: 30 };
const GLIDE_MS = 280;
const HELP = "Drag or ← → to move; double-click, Ctrl-scroll or + − to zoom; End for the whole or the present";

const prefersStillness = matchMedia("(prefers-reduced-motion: reduce)");

interface Props {
  outline: Outline;
  focus: Focus;
  chosenNode?: string;
  /** The user has picked an entry. */
  onPick(): void;
}

/** Paints the scene. News comes a few times a second, and a timeline that follows glides up to it. */
function useCanvas(scene: Scene, following: boolean) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const shownNs = useRef(scene.window.toNs);
  const palette = usePalette();
  const { past, window, width, height, scrollTop, selected, chosenNode, cursors, waveform } = scene;
  useLayoutEffect(() => {
    const behindNs = window.toNs - shownNs.current;
    const glides = following && behindNs > 0 && behindNs < window.spanNs / 4 && !prefersStillness.matches;
    const beganMs = performance.now();
    let request = 0;
    const paint = () => {
      const left = glides ? Math.max(0, 1 - (performance.now() - beganMs) / GLIDE_MS) : 0;
      shownNs.current = window.toNs - left * behindNs;
      if (canvas.current)
        paintTimeline(canvas.current, { ...scene, window: { ...window, toNs: shownNs.current } }, palette);
      if (left > 0) request = requestAnimationFrame(paint);
    };
    paint();
    return () => cancelAnimationFrame(request);
  }, [past, window.toNs, window.spanNs, width, height, scrollTop, selected, chosenNode, cursors, waveform, palette]);
  return canvas;
}

/** Each kind of mark that occurs is a button that goes to the latest of its kind, then to the one before. */
function Legend({ focus, onPick }: Props) {
  return (
    <div class="legend">
      {(Object.keys(MARKS) as Mark[]).map((mark) => {
        const entries = focus.survey.marked[mark];
        const count = focus.past.marks?.[mark] ?? entries.length;
        if (count === 0) return null;
        const go = () => {
          const entry = entries.at(Math.max(0, entries.indexOf(focus.selected as Entry)) - 1);
          if (entry) focus.reveal(entry);
          onPick();
        };
        return (
          <button
            type="button"
            class="quiet"
            key={mark}
            onClick={go}
            title={`Go to the latest ${mark}, then to the one before`}
          >
            <span class={`glyph ${MARKS[mark].colour}`} aria-hidden="true">
              {MARKS[mark].glyph}
            </span>{" "}
            {mark} <b>{formatNumber(count)}</b>
            {count > entries.length && <span class="muted"> ({formatNumber(entries.length)} kept)</span>}
          </button>
        );
      })}
    </div>
  );
}

function Scale({ focus }: Pick<Props, "focus">) {
  const { cursors, selected, window } = focus;
  /** Round the picked frame, if it is wholly in sight. */
  const firstCursors = (): Cursors => {
    const at = (share: number) => Math.max(0, Math.round(window.toNs - window.spanNs * (1 - share)));
    const ends = selected && { a: startOf(selected), b: selected.event.t };
    return ends && at(0) <= ends.a && ends.a < ends.b && ends.b <= at(1) ? ends : { a: at(1 / 3), b: at(2 / 3) };
  };
  return (
    <div class="scale">
      <button
        type="button"
        aria-pressed={!!cursors}
        title="Measure a time; or drag along the axis"
        onClick={() => focus.measure(cursors ? undefined : firstCursors())}
      >
        Cursors
      </button>
      <button type="button" aria-label="Zoom out" title={HELP} onClick={() => focus.zoom(2)}>
        −
      </button>
      <span class="span">{formatSpan(focus.window.spanNs)}</span>
      <button type="button" aria-label="Zoom in" title={HELP} onClick={() => focus.zoom(1 / 2)}>
        +
      </button>
      {focus.isLive ? (
        <button
          type="button"
          class={focus.following ? "follow" : "follow primary"}
          onClick={focus.following ? focus.hold : focus.follow}
        >
          {focus.following ? "Hold view" : "Back to live"}
        </button>
      ) : (
        <button type="button" disabled={focus.following} onClick={focus.follow}>
          Whole run
        </button>
      )}
    </div>
  );
}

function Measurement({ cursors: { a, b }, bitRate }: { cursors: Cursors; bitRate?: number }) {
  const ns = Math.abs(b - a);
  return (
    <output class="measurement" title={`A at ${formatTime(a, 9)}, B at ${formatTime(b, 9)}`}>
      A to B <b>{formatExactSpan(ns)}</b>
      {bitRate && `, ${Number(((ns * bitRate) / SECOND).toFixed(2))} bit times`}
    </output>
  );
}

function useWaveform({ outline, focus }: Props, width: number) {
  const near = inCloseUp(focus, outline, focus.window, width - LABEL_WIDTH, focus.selected);
  const { chief, span, frames = [] } = near ?? {};
  return useMemo(
    () => near && waveformOf(focus, near, focus.listener),
    [chief, span?.fromNs, span?.toNs, frames[0], frames.at(-1), focus.listener],
  );
}

/** A lane for each node, or the rows of the waveform. */
function useLanes({ nodes, media }: Outline, waveform: Waveform | undefined, height: number) {
  return useMemo(() => {
    const minor = new Set(media.filter(isWithinNode).map(({ name }) => name));
    if (waveform) {
      const lanes = [...waveform.wires, ...waveform.drivers].map(({ name }) => name);
      return { minor, lanes, laneHeight: WAVEFORM_ROW_HEIGHT, laneOf: waveform.laneOf };
    }
    const lanes = ["network", ...nodes.map(({ name }) => name)];
    const byNode = new Map<string | undefined, number>(nodes.map(({ name }, index) => [name, index + 1]));
    const fitting = Math.floor((height - AXIS_HEIGHT) / lanes.length);
    const laneHeight = fitting < LANE_HEIGHT.least ? LANE_HEIGHT.scrolling : Math.min(LANE_HEIGHT.most, fitting);
    return { minor, lanes, laneHeight, laneOf: ({ event }: Entry) => byNode.get(nodeOf(event)) ?? 0 };
  }, [nodes, media, waveform, height]);
}

export function Timeline(props: Props) {
  const { outline, focus, chosenNode, onPick } = props;
  const [box, size] = useSize();
  const [scrolled, setScrolled] = useState(0);
  const isPrinting = usePrinting();
  const [width, scrollTop] = isPrinting ? [PRINTED_WIDTH, 0] : [size.width, scrolled];
  const waveform = useWaveform(props, width);
  const layout = useLanes(outline, waveform, isPrinting ? 0 : size.height);
  const allLanes = AXIS_HEIGHT + layout.lanes.length * layout.laneHeight;
  const height = isPrinting ? allLanes : size.height;
  const { past, survey, window, selected, cursors } = focus;
  const scene: Scene = {
    ...layout,
    past,
    survey,
    window,
    selected,
    cursors,
    waveform,
    chosenNode,
    width,
    height,
    scrollTop,
  };
  const canvas = useCanvas(scene, focus.following);
  const { handlers, hover } = useGestures(scene, focus, onPick);
  const bringIntoView = (lane: number) => {
    const top = Math.max(0, lane) * layout.laneHeight;
    const room = height - AXIS_HEIGHT - layout.laneHeight;
    if (height > 0 && (top < scrollTop || top > scrollTop + room)) box.current?.scrollTo({ top: top - room / 2 });
  };
  useEffect(() => bringIntoView(layout.lanes.indexOf(chosenNode ?? "")), [chosenNode]);
  useEffect(() => selected && bringIntoView(layout.laneOf(selected)), [selected, !waveform, height > 0]);
  return (
    <Card
      title="Timeline"
      class="timeline"
      tools={
        <>
          <Legend {...props} />
          <Scale focus={focus} />
        </>
      }
    >
      <div class="plot">
        <div class="lanes" ref={box} onScroll={(event) => setScrolled(event.currentTarget.scrollTop)}>
          <div style={{ height: `${Math.max(height, allLanes)}px` }}>
            <canvas
              ref={canvas}
              tabIndex={0}
              aria-label={`${waveform ? describeWaveform(waveform) : "Frames over time, a lane for each node"}. ${HELP}`}
              style={{ height: `${height}px` }}
              {...handlers}
            />
          </div>
        </div>
        {cursors && <Measurement cursors={cursors} bitRate={waveform?.medium.bitRate} />}
        {hover && (
          <div
            class="tip"
            style={{
              top: `${hover.y + 14}px`,
              [hover.x > width / 2 ? "right" : "left"]: `${Math.min(hover.x, width - hover.x)}px`,
            }}
          >
            <b>{formatTime(hover.entry.event.t, 6)}</b> {describeEntry(hover.entry)}
          </div>
        )}
      </div>
    </Card>
  );
}
