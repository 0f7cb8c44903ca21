/** The timeline's mouse and keyboard. */
import { useRef, useState } from "preact/hooks";
import type { Entry } from "../../../../shared/report/model.ts";
import type { Cursors, Focus } from "./focus.ts";
import { startOf } from "./past.ts";
import { AXIS_HEIGHT, entryAt, LABEL_WIDTH, NEAR_PIXELS, type Scene, snappedTimeAt, xOf } from "./scene.ts";

const DRAG_FROM_PIXELS = 4;

type Drag = { readonly x: number; readonly toNs: number; readonly cursor?: keyof Cursors; moved: boolean };

function cursorAt(scene: Scene, x: number): keyof Cursors | undefined {
  const { cursors } = scene;
  const away = (name: keyof Cursors) => (cursors ? Math.abs(xOf(scene, cursors[name]) - x) : Infinity);
  const nearer = away("a") < away("b") ? "a" : "b";
  return away(nearer) < NEAR_PIXELS ? nearer : undefined;
}

export function useGestures(scene: Scene, focus: Focus, onPick: () => void) {
  const drag = useRef<Drag | undefined>(undefined);
  const [hover, setHover] = useState<{ entry: Entry; x: number; y: number }>();
  const { toNs, spanNs } = scene.window;
  const { cursors, selected } = scene;
  const plotWidth = scene.width - LABEL_WIDTH;
  const shareAt = ({ offsetX }: MouseEvent) => Math.max(0, offsetX - LABEL_WIDTH) / plotWidth;
  const place = (cursor: keyof Cursors, t: number) => focus.measure({ a: t, b: t, ...cursors, [cursor]: t });
  const keys: Readonly<Record<string, () => void>> = {
    ArrowLeft: () => focus.panTo(toNs - spanNs / 5),
    ArrowRight: () => focus.panTo(toNs + spanNs / 5),
    "+": () => focus.zoom(1 / 2),
    "=": () => focus.zoom(1 / 2),
    "-": () => focus.zoom(2),
    End: focus.follow,
    a: () => selected && place("a", startOf(selected)),
    b: () => selected && place("b", startOf(selected)),
    A: () => selected && place("a", selected.event.t),
    B: () => selected && place("b", selected.event.t),
    Escape: () => cursors && focus.measure(undefined),
  };
  const handlers = {
    onPointerDown({ button, currentTarget, pointerId, offsetX: x, offsetY: y }: PointerEvent) {
      if (button !== 0) return;
      (currentTarget as Element).setPointerCapture(pointerId);
      const held = cursorAt(scene, x);
      // A drag along the axis sets A where it begins, and takes B with it.
      const begins = !held && y < AXIS_HEIGHT && x >= LABEL_WIDTH;
      if (begins) focus.measure({ a: snappedTimeAt(scene, x), b: snappedTimeAt(scene, x) });
      drag.current = { x, toNs, moved: false, cursor: begins ? "b" : held };
    },
    onPointerMove({ offsetX: x, offsetY: y, currentTarget }: PointerEvent) {
      const start = drag.current;
      if (start) start.moved ||= Math.abs(x - start.x) > DRAG_FROM_PIXELS;
      if (start?.moved && start.cursor) place(start.cursor, snappedTimeAt(scene, x));
      else if (start?.moved) focus.panTo(start.toNs - ((x - start.x) / plotWidth) * spanNs);
      (currentTarget as HTMLElement).style.cursor = cursorAt(scene, x) || y < AXIS_HEIGHT ? "col-resize" : "";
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
