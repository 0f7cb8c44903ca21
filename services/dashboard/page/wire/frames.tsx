/** The list of frames and events, newest first. On a screen, only the rows in sight exist. */
import type { RefObject } from "preact";
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { printedLine } from "../../../../shared/engine/printed-line.ts";
import { markOf } from "../../../../shared/report/marks.ts";
import type { Entry, Gap } from "../../../../shared/report/model.ts";
import { counted, describeEntry, formatNumber, formatTime } from "../common/format.ts";
import { Choice, indexAfterKey, useSize } from "../common/parts.tsx";
import { Splitter } from "../common/splitter.tsx";
import { usePrinting } from "../common/theme.tsx";
import type { Focus } from "./focus.ts";
import { type DetailProps, EntryDetail } from "./frame-detail.tsx";
import { type Filter, isGap, type ListRow, rowsOf, SHOWN } from "./listing.ts";
import { MARKS, nodeOf } from "./past.ts";

/** In a narrow list, a row has two lines. */
const ROW_HEIGHT = { wide: 24, narrow: 40 };
const WIDE_FROM = 400;
const SPARE_ROWS = 4;
/** About forty sheets of paper. */
const MAX_PRINTED_ROWS = 2000;
const NODE_COLUMN = { least: 6, most: 16 };
const ANY = "";

interface ListProps {
  rows: readonly ListRow[];
  focus: Focus;
  withMedium: boolean;
  /** In characters. */
  nodeWidth: number;
}

function Row({
  entry,
  top,
  focus,
  withMedium,
}: { entry: Entry; top: number } & Pick<ListProps, "focus" | "withMedium">) {
  const { event } = entry;
  const mark = markOf(event);
  return (
    <div
      role="option"
      tabIndex={-1}
      id={`entry-${entry.seq}`}
      class={`row ${printedLine(event) === undefined ? event.type : "line"}`}
      aria-selected={entry === focus.selected}
      style={{ top: `${top}px` }}
      onPointerDown={() => focus.select(entry)}
    >
      <time>{formatTime(event.t, 6)}</time>
      <span>{nodeOf(event)}</span>
      <span class="what">
        {mark && (
          <b class={MARKS[mark].colour}>
            {MARKS[mark].glyph} {mark}{" "}
          </b>
        )}
        {describeEntry(entry)}
      </span>
      {withMedium && event.type === "frame" && <span class="muted">{event.medium}</span>}
    </div>
  );
}

function Divider({ gap: { fromNs, toNs, events }, top }: { gap: Gap; top: number }) {
  return (
    <div class="row gap" style={{ top: `${top}px` }}>
      {events === undefined ? "Traffic" : counted(events, "event")} not kept, from {formatTime(fromNs)} to{" "}
      {formatTime(toNs)}
    </div>
  );
}

/** Of a list that is too long to print, the part around the rows in sight. */
function printedPart(length: number, inSight: number): [from: number, to: number] {
  const from = Math.max(0, Math.min(inSight - MAX_PRINTED_ROWS / 2, length - MAX_PRINTED_ROWS));
  return [from, Math.min(length, from + MAX_PRINTED_ROWS)];
}

function Unprinted({ count, which }: { count: number; which: string }) {
  if (count === 0) return null;
  return <p class="notice">Not printed: {counted(count, `${which} row`)}. Scroll or filter the list to print those.</p>;
}

/** Firefox may put a hidden box back at its top without a scroll event, which would leave the list blank. */
function useKeptScroll(box: RefObject<HTMLElement | null>, scrollTop: number): void {
  const kept = useRef(scrollTop);
  kept.current = scrollTop;
  useEffect(() => {
    const observer = new IntersectionObserver(([entry]) => {
      if (entry?.isIntersecting && entry.target.scrollTop === 0) entry.target.scrollTo({ top: kept.current });
    });
    if (box.current) observer.observe(box.current);
    return () => observer.disconnect();
  }, []);
}

function List({ rows, focus, withMedium, nodeWidth }: ListProps) {
  const [box, { width, height }] = useSize();
  const [scrollTop, setScrollTop] = useState(0);
  useKeptScroll(box, scrollTop);
  const isPrinting = usePrinting();
  const isNarrow = width > 0 && width < WIDE_FROM;
  const rowHeight = ROW_HEIGHT[isNarrow ? "narrow" : "wide"];
  const { selected, following } = focus;
  const current = selected ? rows.indexOf(selected) : -1;
  useLayoutEffect(() => {
    const [top, room] = [current * rowHeight, height - rowHeight];
    if (following && current < 0) box.current?.scrollTo({ top: 0 });
    else if (current >= 0 && height > 0 && (top < scrollTop || top > scrollTop + room))
      box.current?.scrollTo({ top: top - room / 2 });
  }, [current, following, height > 0, rowHeight]);
  const onKeyDown = (event: KeyboardEvent) => {
    const entries = rows.flatMap((row) => (isGap(row) ? [] : row));
    const entry = entries[indexAfterKey(event.key, selected ? entries.indexOf(selected) : -1, entries.length) ?? -1];
    if (event.key === "Enter" && selected) focus.reveal(selected);
    if (!entry) return;
    event.preventDefault();
    focus.select(entry);
  };
  const onScroll = () => {
    const top = box.current?.scrollTop ?? 0;
    setScrollTop(top);
    if (top > 0 && following && focus.isLive) focus.hold();
  };
  const first = Math.max(0, Math.floor(scrollTop / rowHeight) - SPARE_ROWS);
  const [from, to] = isPrinting
    ? printedPart(rows.length, first)
    : [first, first + Math.ceil(height / rowHeight) + 2 * SPARE_ROWS];
  return (
    <div
      class={isNarrow && !isPrinting ? "rows narrow" : "rows"}
      style={{ "--node-width": `${nodeWidth}ch` }}
      ref={box}
      role="listbox"
      tabIndex={0}
      aria-label="Frames and events, newest first"
      aria-activedescendant={selected && `entry-${selected.seq}`}
      onKeyDown={onKeyDown}
      onScroll={onScroll}
      onDblClick={() => selected && focus.reveal(selected)}
    >
      {isPrinting && <Unprinted count={from} which="newer" />}
      <div class="extent" style={{ "--extent": `${rows.length * rowHeight}px` }}>
        {rows.slice(from, to).map((row, index) => {
          const top = (from + index) * rowHeight;
          if (isGap(row)) return <Divider key={`gap ${from + index}`} gap={row} top={top} />;
          return <Row key={row.seq} entry={row} top={top} focus={focus} withMedium={withMedium} />;
        })}
      </div>
      {isPrinting && <Unprinted count={rows.length - to} which="older" />}
      {rows.every(isGap) && <p class="empty">Nothing matches.</p>}
    </div>
  );
}

export function Frames(detail: Omit<DetailProps, "entry">) {
  const { outline, focus } = detail;
  const [filter, setFilter] = useState<Filter>({ shown: "Activity", medium: undefined, text: "" });
  const { past, selected } = focus;
  const rows = useMemo(() => rowsOf(past, filter, selected), [past, filter, selected]);
  const media = outline.media.map(({ name }) => name);
  const longestName = Math.max(NODE_COLUMN.least, ...outline.nodes.map(({ name }) => name.length));
  return (
    <div class="frames">
      <div class="listing">
        <div class="toolbar">
          <input
            type="search"
            aria-label="Filter"
            placeholder="Node, words, time or hex"
            value={filter.text}
            onInput={(event) => setFilter({ ...filter, text: event.currentTarget.value })}
          />
          <Choice
            label="Show"
            value={filter.shown}
            options={Object.keys(SHOWN)}
            onChange={(shown) => setFilter({ ...filter, shown: shown as Filter["shown"] })}
          />
          {media.length > 1 && (
            <Choice
              label="Medium"
              value={filter.medium ?? ANY}
              options={[[ANY, "any"], ...media]}
              onChange={(medium) => setFilter({ ...filter, medium: medium || undefined })}
            />
          )}
          <span class="muted end" title="How many are listed">
            {formatNumber(rows.filter((row) => !isGap(row)).length)}
          </span>
        </div>
        <List
          rows={rows}
          focus={focus}
          withMedium={media.length > 1}
          nodeWidth={Math.min(NODE_COLUMN.most, longestName)}
        />
      </div>
      <Splitter name="inspector" vertical sizesNext />
      <section class="detail" aria-label="Details">
        {selected ? (
          <EntryDetail key={selected.seq} entry={selected} {...detail} />
        ) : (
          <p class="empty">Pick a frame, here or on the timeline, to see its fields beside its bytes.</p>
        )}
      </section>
    </div>
  );
}
