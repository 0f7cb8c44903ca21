/**
 * Lays a network out as a schematic: nodes in rows, each medium a wire above them, each tap a stub.
 * A segment too long for a row folds back to the next. Further segments hang on a trunk down the left.
 */
import type { MediumOutline, Outline } from "../../../../shared/report/model.ts";
import { isWithinNode } from "../wire/past.ts";

const MARGIN = 14;
const TRUNK_ROOM = 26;
const LEVEL_HEIGHT = 22;
const ROOMY = { minPitch: 56, maxPitch: 220, maxWidth: 132, height: 42, gap: 6, stub: 16, fold: 8, rowGap: 24 };
const COMPACT = { minPitch: 26, maxPitch: 44, maxWidth: 40, height: 18, gap: 3, stub: 6, fold: 4, rowGap: 10 };
const COMPACT_FROM_NODES = 25;

export interface Box {
  readonly name: string;
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

export interface Wire {
  readonly medium: MediumOutline;
  readonly y: number;
  readonly left: number;
  readonly right: number;
  readonly stubs: readonly { readonly node: string; readonly x: number; readonly toY: number }[];
  /** A path from its left end to this medium's wire in an earlier row, if it has one. */
  readonly feed?: string;
  readonly folded: boolean;
  readonly repeater: boolean;
}

/** In the order of the cables, with a new row for each segment. */
function rowsOf(nodes: Outline["nodes"], media: readonly MediumOutline[], perRow: number): string[][] {
  const segments = new Map<string, string | undefined>();
  for (const { node, segment } of media.flatMap(({ taps }) => taps))
    if (!segments.has(node)) segments.set(node, segment);
  for (const { name } of nodes) if (!segments.has(name)) segments.set(name, undefined);
  const rows: string[][] = [];
  for (const [node, segment] of segments) {
    const row = rows.at(-1);
    if (row && row.length < perRow && segments.get(row[0] ?? "") === segment) row.push(node);
    else rows.push([node]);
  }
  return rows;
}

/** Short wires lie lowest, and those that do not overlap share a level. */
function levelsIn(row: readonly string[], media: readonly MediumOutline[]) {
  const spans = media.flatMap((medium) => {
    const columns = row.flatMap((node, column) => (medium.taps.some((tap) => tap.node === node) ? column : []));
    const whole = medium.taps.every(({ node }) => row.includes(node));
    return columns.length > 0
      ? { medium, columns, whole, first: whole ? (columns[0] ?? 0) : -1, last: columns.at(-1) ?? 0, level: 0 }
      : [];
  });
  const byLength = spans.toSorted((a, b) => a.last - a.first - (b.last - b.first));
  for (const [index, span] of byLength.entries()) {
    const below = byLength.slice(0, index).filter(({ first, last }) => first < span.last && span.first < last);
    span.level = Math.max(-1, ...below.map(({ level }) => level)) + 1;
  }
  return spans;
}

/** Left to right on one node, so that no stub crosses a wire: those that end here, pass over, begin here. */
function inStubOrder(spans: ReturnType<typeof levelsIn>, column: number) {
  const place = ({ first, last, level }: (typeof spans)[number]) => {
    if (last === column) return level - spans.length;
    return first === column ? spans.length - level : 0;
  };
  return spans.filter(({ columns }) => columns.includes(column)).sort((a, b) => place(a) - place(b));
}

function beginsSegment({ taps, segments }: MediumOutline, node: string | undefined): boolean {
  return segments.some(({ name }) => taps.find(({ segment }) => segment === name)?.node === node);
}

export function layOutTopology(outline: Outline, width: number) {
  const media = outline.media.filter((medium) => !isWithinNode(medium));
  const compact = outline.nodes.length >= COMPACT_FROM_NODES;
  const size = compact ? COMPACT : ROOMY;
  const rows = rowsOf(outline.nodes, media, Math.max(2, Math.floor((width - 2 * MARGIN - TRUNK_ROOM) / size.minPitch)));
  const room = width - 2 * MARGIN - (rows.length > 1 ? TRUNK_ROOM : 0);
  const longest = Math.max(1, ...rows.map((row) => row.length));
  const pitch = Math.min(size.maxPitch, room / longest);
  const boxWidth = Math.min(size.maxWidth, pitch - size.gap);
  const left = rows.length > 1 ? MARGIN + TRUNK_ROOM : (width - longest * pitch) / 2;
  const boxes: Box[] = [];
  const wires: Wire[] = [];
  let top = 26;
  for (const row of rows) {
    const spans = levelsIn(row, media);
    const y = top + Math.max(0, ...spans.map(({ level }) => level)) * LEVEL_HEIGHT + size.stub;
    const xOf = (column: number) => left + column * pitch + (pitch - boxWidth) / 2;
    boxes.push(...row.map((name, column) => ({ name, x: xOf(column), y, width: boxWidth, height: size.height })));
    for (const span of spans) {
      const { medium, columns, whole, level } = span;
      const stubs = columns.map((column) => {
        const sharing = inStubOrder(spans, column);
        return {
          node: row[column] ?? "",
          x: xOf(column) + (boxWidth * (sharing.indexOf(span) + 1)) / (sharing.length + 1),
          toY: y,
        };
      });
      // Short, so that two buses which meet at a gateway do not look like one.
      const overhang = medium.kind === "bus" ? boxWidth / 10 : 0;
      const repeater = beginsSegment(medium, row[0]);
      const before = wires.findLast((wire) => wire.medium === medium);
      const folded = !!before && medium.kind === "bus" && !repeater;
      const onTrunk = !whole && !folded && (medium.kind === "line" || medium.segments.length > 0);
      const trunk = wires.findLast((wire) => wire.medium === medium && !wire.folded);
      wires.push({
        medium,
        stubs,
        folded,
        repeater,
        y: y - size.stub - level * LEVEL_HEIGHT,
        left: onTrunk ? MARGIN + 4 * (media.indexOf(medium) % 4) : (stubs[0]?.x ?? 0) - overhang,
        right: (stubs.at(-1)?.x ?? 0) + overhang,
        feed: folded
          ? `V${top - size.rowGap + size.fold}H${width - MARGIN / 2}V${before.y}H${before.right}`
          : trunk && `V${trunk.y}`,
      });
    }
    top = y + size.height + size.rowGap;
  }
  return { boxes, wires, compact, pitch, height: top - size.rowGap + 12 };
}
