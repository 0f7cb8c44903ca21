import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Entry, Outline } from "../../model.ts";
import { describeEntry, formatNumber, formatSpan, formatTime } from "../common/format.ts";
import { Card, useWidth } from "../common/parts.tsx";
import { usePalette } from "../common/theme.tsx";
import type { Focus } from "./focus.ts";
import { isWithinNode, MARKS, type Mark, nodeOf } from "./past.ts";
import { AXIS_HEIGHT, entryAt, LABEL_WIDTH, paintTimeline, type Scene } from "./timeline-paint.ts";

const MAX_HEIGHT = 260;
const GLIDE_MS = 280;
const DRAG_FROM_PIXELS = 4;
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
  const { past, window, width, scrollTop, selected, chosenNode } = scene;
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
  }, [past, window.toNs, window.spanNs, width, scrollTop, selected, chosenNode, palette]);
  return canvas;
}

function useGestures(scene: Scene, { focus, onPick }: Props) {
  const drag = useRef<{ x: number; toNs: number; moved: boolean } | undefined>(undefined);
  const [hover, setHover] = useState<{ entry: Entry; x: number; y: number }>();
  const { toNs, spanNs } = scene.window;
  const plotWidth = scene.width - LABEL_WIDTH;
  const shareAt = ({ offsetX }: MouseEvent) => Math.max(0, offsetX - LABEL_WIDTH) / plotWidth;
  const keys: Readonly<Record<string, () => void>> = {
    ArrowLeft: () => focus.panTo(toNs - spanNs / 5),
    ArrowRight: () => focus.panTo(toNs + spanNs / 5),
    "+": () => focus.zoom(1 / 2),
    "=": () => focus.zoom(1 / 2),
    "-": () => focus.zoom(2),
    End: focus.follow,
  };
  const handlers = {
    onPointerDown(event: PointerEvent) {
      if (event.button !== 0) return;
      (event.currentTarget as Element).setPointerCapture(event.pointerId);
      drag.current = { x: event.offsetX, toNs, moved: false };
    },
    onPointerMove({ offsetX: x, offsetY: y }: PointerEvent) {
      const start = drag.current;
      if (start) start.moved ||= Math.abs(x - start.x) > DRAG_FROM_PIXELS;
      if (start?.moved) focus.panTo(start.toNs - ((x - start.x) / plotWidth) * spanNs);
      const entry = start ? undefined : entryAt(scene, x, y);
      setHover(entry && { entry, x, y });
    },
    onPointerUp({ offsetX, offsetY }: PointerEvent) {
      const entry = drag.current?.moved === false && entryAt(scene, offsetX, offsetY);
      drag.current = undefined;
      if (!entry) return;
      focus.select(entry);
      onPick();
    },
    onPointerLeave() {
      drag.current = undefined;
      setHover(undefined);
    },
    onDblClick: (event: MouseEvent) => focus.zoom(event.shiftKey ? 4 : 1 / 4, shareAt(event)),
    onWheel(event: WheelEvent) {
      if (event.ctrlKey || event.metaKey)
        focus.zoom(Math.exp(Math.max(-50, Math.min(50, event.deltaY)) / 100), shareAt(event));
      else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) focus.panTo(toNs + (event.deltaX / plotWidth) * spanNs);
      else return;
      event.preventDefault();
    },
    onKeyDown(event: KeyboardEvent) {
      if (event.ctrlKey || event.metaKey || event.altKey || !keys[event.key]) return;
      event.preventDefault();
      keys[event.key]?.();
    },
  };
  return { handlers, hover };
}

/** Each mark is a button that goes to the latest of its kind, then to the one before. */
function Legend({ focus, onPick }: Props) {
  return (
    <div class="legend">
      {(Object.keys(MARKS) as Mark[]).map((mark) => {
        const entries = focus.survey.marked[mark];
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
            disabled={entries.length === 0}
            onClick={go}
            title={`Go to the latest ${mark}, then to the one before`}
          >
            <span class={`glyph ${MARKS[mark].colour}`} aria-hidden="true">
              {MARKS[mark].glyph}
            </span>{" "}
            {mark} {entries.length > 0 && <b>{formatNumber(entries.length)}</b>}
          </button>
        );
      })}
    </div>
  );
}

function Scale({ focus }: Pick<Props, "focus">) {
  return (
    <div class="scale">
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

export function Timeline(props: Props) {
  const { outline, focus, chosenNode } = props;
  const [box, width] = useWidth();
  const [scrollTop, setScrollTop] = useState(0);
  const layout = useMemo(() => {
    const lanes = ["network", ...outline.nodes.map(({ name }) => name)];
    const laneHeight = lanes.length > 7 ? 18 : 26;
    return {
      lanes,
      laneHeight,
      laneOf: new Map(outline.nodes.map(({ name }, index) => [name, index + 1])),
      minor: new Set(outline.media.filter(isWithinNode).map(({ name }) => name)),
      height: Math.min(MAX_HEIGHT, AXIS_HEIGHT + lanes.length * laneHeight),
    };
  }, [outline]);
  const { past, survey, window, selected } = focus;
  const scene: Scene = { ...layout, past, survey, window, selected, chosenNode, width, scrollTop };
  const canvas = useCanvas(scene, focus.following);
  const { handlers, hover } = useGestures(scene, props);
  const bringIntoView = (node: string | undefined) => {
    const top = (layout.laneOf.get(node ?? "") ?? 0) * layout.laneHeight;
    const room = layout.height - AXIS_HEIGHT - layout.laneHeight;
    if (top < scrollTop || top > scrollTop + room) box.current?.scrollTo({ top: top - room / 2 });
  };
  useEffect(() => bringIntoView(chosenNode), [chosenNode]);
  useEffect(() => selected && bringIntoView(nodeOf(selected.event)), [selected]);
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
        <div
          class="lanes"
          ref={box}
          style={{ height: `${layout.height}px` }}
          onScroll={(event) => setScrollTop(event.currentTarget.scrollTop)}
        >
          <div style={{ height: `${AXIS_HEIGHT + layout.lanes.length * layout.laneHeight}px` }}>
            <canvas
              ref={canvas}
              tabIndex={0}
              aria-label={`Frames over time, a lane for each node. ${HELP}`}
              style={{ height: `${layout.height}px` }}
              {...handlers}
            />
          </div>
        </div>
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
