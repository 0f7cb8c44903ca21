/** The list of frames and events, newest first. Only the rows in sight exist. */
import { useLayoutEffect, useMemo, useState } from "preact/hooks";
import type { Entry } from "../../../../shared/report/model.ts";
import { describeEntry, formatNumber, formatTime } from "../common/format.ts";
import { Choice, indexAfterKey, useSize } from "../common/parts.tsx";
import { Splitter } from "../common/splitter.tsx";
import { parseFilter } from "./filter.ts";
import type { Focus } from "./focus.ts";
import { type DetailProps, EntryDetail } from "./frame-detail.tsx";
import { MARKS, markOf, nodeOf, type Past } from "./past.ts";

const ROW_HEIGHT = 24;
const SPARE_ROWS = 4;
const ANY = "";

const SHOWN = [
  ["frames", "Frames"],
  ["trouble", "Trouble only"],
  ["events", "Events only"],
  ["all", "Everything"],
] as const;

interface Filter {
  readonly shown: string;
  readonly medium: string;
  readonly text: string;
}

function matcher({ shown, medium, text }: Filter): (entry: Entry) => boolean {
  const isWanted = parseFilter(text);
  return (entry) => {
    const { event } = entry;
    if (shown === "trouble" && !markOf(event)) return false;
    if (shown === (event.type === "frame" ? "events" : "frames")) return false;
    if (medium !== ANY && !("medium" in event && event.medium === medium)) return false;
    if (text.trim() === "") return true;
    return isWanted(
      `${nodeOf(event) ?? ""} ${markOf(event) ?? ""} ${describeEntry(entry)}`,
      event.type === "frame" ? event.bytes : "",
    );
  };
}

/** What was picked on the timeline is listed whatever the filter says. */
function listed({ buffers }: Past, filter: Filter, selected: Entry | undefined): Entry[] {
  const matches = matcher(filter);
  return Object.values(buffers)
    .flatMap((buffer) => buffer.filter((entry) => entry === selected || matches(entry)))
    .sort((a, b) => b.seq - a.seq);
}

interface ListProps {
  entries: readonly Entry[];
  focus: Focus;
  withMedium: boolean;
}

function Row({ entry, index, focus, withMedium }: { entry: Entry; index: number } & Omit<ListProps, "entries">) {
  const { event } = entry;
  const mark = markOf(event);
  return (
    <div
      role="option"
      tabIndex={-1}
      id={`entry-${entry.seq}`}
      class={`row ${event.type}`}
      aria-selected={entry === focus.selected}
      style={{ top: `${index * ROW_HEIGHT}px` }}
      onPointerDown={() => focus.select(entry)}
    >
      <time>{formatTime(event.t, 6)}</time>
      <span>{nodeOf(event)}</span>
      <span>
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

function List({ entries, focus, withMedium }: ListProps) {
  const [box, { height }] = useSize();
  const [scrollTop, setScrollTop] = useState(0);
  const { selected, following } = focus;
  const current = selected ? entries.indexOf(selected) : -1;
  useLayoutEffect(() => {
    const [top, room] = [current * ROW_HEIGHT, height - ROW_HEIGHT];
    if (following && current < 0) box.current?.scrollTo({ top: 0 });
    else if (current >= 0 && height > 0 && (top < scrollTop || top > scrollTop + room))
      box.current?.scrollTo({ top: top - room / 2 });
  }, [current, following, height > 0]);
  const onKeyDown = (event: KeyboardEvent) => {
    const entry = entries[indexAfterKey(event.key, current, entries.length) ?? -1];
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
  const first = Math.max(0, Math.floor(scrollTop / ROW_HEIGHT) - SPARE_ROWS);
  return (
    <div
      class="rows"
      ref={box}
      role="listbox"
      tabIndex={0}
      aria-label="Frames and events, newest first"
      aria-activedescendant={selected && `entry-${selected.seq}`}
      onKeyDown={onKeyDown}
      onScroll={onScroll}
      onDblClick={() => selected && focus.reveal(selected)}
    >
      <div style={{ height: `${entries.length * ROW_HEIGHT}px` }}>
        {entries.slice(first, first + Math.ceil(height / ROW_HEIGHT) + 2 * SPARE_ROWS).map((entry, index) => (
          <Row key={entry.seq} entry={entry} index={first + index} focus={focus} withMedium={withMedium} />
        ))}
      </div>
      {entries.length === 0 && <p class="empty">Nothing matches.</p>}
    </div>
  );
}

export function Frames(detail: Omit<DetailProps, "entry">) {
  const { outline, focus } = detail;
  const [filter, setFilter] = useState<Filter>({ shown: "frames", medium: ANY, text: "" });
  const { past, selected } = focus;
  const entries = useMemo(() => listed(past, filter, selected), [past, filter, selected]);
  const media = outline.media.map(({ name }) => name);
  return (
    <div class="frames">
      <div class="listing">
        <div class="toolbar">
          <input
            type="search"
            aria-label="Filter"
            placeholder="Node, words or hex"
            value={filter.text}
            onInput={(event) => setFilter({ ...filter, text: event.currentTarget.value })}
          />
          <Choice
            label="Show"
            value={filter.shown}
            options={SHOWN}
            onChange={(shown) => setFilter({ ...filter, shown })}
          />
          {media.length > 1 && (
            <Choice
              label="Medium"
              value={filter.medium}
              options={[[ANY, "any"], ...media]}
              onChange={(medium) => setFilter({ ...filter, medium })}
            />
          )}
          <span class="muted end" title="How many are listed">
            {formatNumber(entries.length)}
          </span>
        </div>
        <List entries={entries} focus={focus} withMedium={media.length > 1} />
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
