/** A handle between two panes of a flex box. It sizes one of them; the style sheet has the defaults and the limits. */
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { remembered } from "./storage.ts";

const STEP = 24;

interface Props {
  /** Of the pane that it sizes. */
  name: string;
  /** It stands between columns, not between rows. */
  vertical?: boolean;
  /** The pane that it sizes comes after it. */
  sizesNext?: boolean;
}

export function Splitter({ name, vertical = false, sizesNext = false }: Props) {
  const handle = useRef<HTMLHRElement>(null);
  const grip = useRef<{ at: number; size: number } | undefined>(undefined);
  const [share, setShare] = useState(0);
  const pane = () =>
    handle.current?.[sizesNext ? "nextElementSibling" : "previousElementSibling"] as HTMLElement | null;
  const sizeOf = (element?: HTMLElement | null) => (vertical ? element?.offsetWidth : element?.offsetHeight) ?? 0;
  const along = (event: PointerEvent) => (vertical ? event.clientX : event.clientY) * (sizesNext ? -1 : 1);
  /** Without a size, back to the default. */
  const apply = (size?: number) => {
    pane()?.style.setProperty("flex-basis", size ? `${size}px` : "");
    pane()?.style.setProperty("--default-limit", size ? "none" : "");
    setShare(Math.round((100 * sizeOf(pane())) / (sizeOf(pane()?.parentElement) || 1)));
  };
  const resize = (size?: number) => {
    apply(size === undefined ? undefined : Math.max(1, size));
    remembered(`pane-${name}`, size === undefined ? "" : String(sizeOf(pane())));
  };
  useLayoutEffect(() => apply(Number(remembered(`pane-${name}`))), []);
  const onKeyDown = (event: KeyboardEvent) => {
    const direction = (vertical ? ["ArrowLeft", "ArrowRight"] : ["ArrowUp", "ArrowDown"]).indexOf(event.key);
    if (event.key === "Enter") resize();
    if (direction < 0) return;
    event.preventDefault();
    resize(sizeOf(pane()) + (Boolean(direction) === sizesNext ? -STEP : STEP));
  };
  return (
    <hr
      ref={handle}
      class="splitter"
      tabIndex={0}
      title="Drag to resize; double-click to reset"
      aria-label={`Size of the ${name}`}
      aria-orientation={vertical ? "vertical" : "horizontal"}
      aria-valuenow={share}
      onPointerDown={(event) => {
        event.currentTarget.setPointerCapture(event.pointerId);
        grip.current = { at: along(event), size: sizeOf(pane()) };
      }}
      onPointerMove={(event) => grip.current && resize(grip.current.size + along(event) - grip.current.at)}
      onLostPointerCapture={() => {
        grip.current = undefined;
      }}
      onDblClick={() => resize()}
      onKeyDown={onKeyDown}
    />
  );
}
