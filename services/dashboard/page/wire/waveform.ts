/** What the timeline shows once single bits can be told apart: a row for each wire, and one for each driver. */
import { firstIndex } from "../../../../shared/kernel/lists.ts";
import { type Ns, SECOND } from "../../../../shared/kernel/time.ts";
import type { FaultEvent, FrameEvent } from "../../../../shared/kernel/trace.ts";
import { overlaps, type Window as Span } from "../../../../shared/media/conditions.ts";
import type { Signal, Unit } from "../../../../shared/media/framing.ts";
import type { Tap } from "../../../../shared/media/tap.ts";
import type { Transmission } from "../../../../shared/media/transmission.ts";
import { type EnableLine, enableLines, isDriverNote } from "../../../../shared/report/enable-lines.ts";
import type { Entry, MediumOutline, Outline } from "../../../../shared/report/model.ts";
import { bitLabels, nameOfTap, Replica } from "../../../../shared/report/replica.ts";
import { driverOf, type Outage } from "../../../../shared/report/waveform.ts";
import { overlapping, union } from "../../../../shared/report/windows.ts";
import type { Window } from "./focus.ts";
import { isWithinNode, nodeOf, type Past, type Survey } from "./past.ts";

const LEAST_PIXELS_A_BIT = 2;

interface Kept {
  readonly past: Past;
  readonly survey: Survey;
}

export interface Drive {
  readonly sent: Transmission;
  readonly labels: readonly string[];
  /** The bits during which another driver, or a jam, held the other level. */
  readonly collided: ReadonlySet<number>;
}

export interface WireRow {
  readonly name: string;
  /** When a driver with nothing to send held it at the idle level. */
  readonly holds: readonly Span[];
  readonly signal: Signal;
  readonly units: readonly Unit[];
  /** Each with the time that it takes to get here. */
  readonly drives: readonly (Drive & { readonly delayNs: Ns })[];
}

export interface DriverRow {
  readonly name: string;
  readonly drives: readonly Drive[];
  readonly enable: EnableLine;
}

export interface Waveform {
  readonly medium: MediumOutline;
  readonly wires: readonly WireRow[];
  readonly drivers: readonly DriverRow[];
  laneOf(entry: Entry): number;
}

function framesBetween({ past, survey }: Kept, fromNs: Ns, toNs: Ns): FrameEvent[] {
  const { traffic } = past.buffers;
  const first = firstIndex(traffic, ({ event }) => event.t > fromNs);
  const end = firstIndex(traffic, ({ event }) => event.t > toNs + survey.longestFrameNs);
  return traffic.slice(first, end).flatMap(({ event }) => (event.type === "frame" && event.start < toNs ? event : []));
}

/** From all that is kept, since a driver may have been left on long before. Only what lies in the span is given. */
function enablesIn({ past }: Kept, medium: MediumOutline, outages: readonly Outage[], { fromNs, toNs }: Span) {
  const events = past.buffers.traffic.flatMap(({ event }) =>
    "medium" in event && event.medium === medium.name ? event : [],
  );
  const frames = events.filter((event) => event.type === "frame");
  const near = (set: readonly Span[]) => overlapping(set, fromNs, toNs);
  return new Map(
    [...enableLines(frames, outages, events.filter(isDriverNote))].map(([name, { on, off, idle }]) => [
      name,
      { on: near(on), off: near(off), idle: near(idle) },
    ]),
  );
}

/** With every frame that overlaps these, since a receiver hears them together. Enable lines are known in `span` too. */
export function replicaOf(kept: Kept, medium: MediumOutline, frames: readonly FrameEvent[], span?: Span): Replica {
  const fromNs = Math.min(...frames.map(({ start }) => start));
  const toNs = Math.max(...frames.map(({ t }) => t));
  const isHere = (event: FrameEvent | FaultEvent) => (event.medium ?? medium.name) === medium.name;
  const lasting = kept.survey.faults.map(({ entry: { event }, toNs }) => ({ fault: event, fromNs: event.t, toNs }));
  const injections = (kept.past.buffers.fault as Entry<FaultEvent>[]).flatMap(({ event }) =>
    event.fault === "inject" ? { fault: event, fromNs: event.t, toNs: event.t } : [],
  );
  const outages = [...lasting, ...injections].filter(({ fault }) => isHere(fault));
  const all = [...new Set([...framesBetween(kept, fromNs, toNs).filter(isHere), ...frames])];
  const known = {
    fromNs: Math.min(span?.fromNs ?? fromNs, ...all.map(({ start }) => start)),
    toNs: Math.max(span?.toNs ?? toNs, ...all.map(({ t }) => t)),
  };
  return new Replica(medium, all, outages, enablesIn(kept, medium, outages, known));
}

export const bitNsOf = (frame: FrameEvent | undefined, { taps, bitRate }: MediumOutline) =>
  SECOND / (frame?.bitRate ?? taps.find(({ node }) => node === frame?.from)?.bitRate ?? bitRate);

/** The medium of the picked frame, or else of the one nearest the middle, with its frames in and near the window. */
export function inCloseUp(kept: Kept, { media }: Outline, { toNs, spanNs }: Window, pixels: number, picked?: Entry) {
  const resolves = (bitNs: Ns) => (bitNs * pixels) / spanNs >= LEAST_PIXELS_A_BIT;
  if (!media.some((medium) => resolves(bitNsOf(undefined, medium)))) return undefined;
  // Rounded, so that a small move of the window needs no new waveform.
  const fromNs = (Math.floor(toNs / spanNs) - 2) * spanNs;
  const span = { fromNs, toNs: fromNs + 4 * spanNs };
  const near = framesBetween(kept, toNs - 2 * spanNs, toNs + spanNs);
  const mediumOf = (frame: FrameEvent) => media.find(({ name }) => name === frame.medium);
  const middleNs = toNs - spanNs / 2;
  const remoteness = (frame: FrameEvent) => {
    const medium = mediumOf(frame);
    if (frame === picked?.event) return -1;
    return Math.max(0, frame.start - middleNs, middleNs - frame.t) + (medium && isWithinNode(medium) ? spanNs / 2 : 0);
  };
  const [chief] = near.toSorted((a, b) => remoteness(a) - remoteness(b));
  const medium = chief && mediumOf(chief);
  if (!medium || !resolves(bitNsOf(chief, medium))) return undefined;
  return { medium, chief, span, frames: near.filter((frame) => frame.medium === medium.name) };
}

function driveOf(replica: Replica, frame: FrameEvent, sent: Transmission): Drive {
  const collided = new Set<number>();
  const rivals = frame.collided ? replica.rivalsOf(sent) : undefined;
  for (let at = 0; rivals && at < sent.bitsOut; at++) {
    if ((rivals.levelAt(sent.timeOfBit(at + 0.5)) ?? sent.levels[at]) !== sent.levels[at]) collided.add(at);
  }
  return { sent, labels: bitLabels(sent), collided };
}

export function chooseListener(replica: Replica, frame: FrameEvent, wanted: string | undefined): Tap | undefined {
  const listeners = replica.listenersOf(frame);
  return listeners.find((tap) => nameOfTap(tap) === wanted) ?? listeners[0];
}

export function waveformOf(
  kept: Kept,
  { medium, chief, span, frames }: NonNullable<ReturnType<typeof inCloseUp>>,
  listener?: string,
): Waveform {
  const replica = replicaOf(kept, medium, frames, span);
  const drives = [...replica.sent].map(([frame, sent]) => ({ frame, ...driveOf(replica, frame, sent) }));
  // A full-duplex line has a wire each way.
  const byWire: (typeof drives)[] = [];
  for (const drive of drives.toSorted((a, b) => +(b.frame === chief) - +(a.frame === chief))) {
    const wire = byWire.find(([first]) => first && replica.cable.share(first.sent.tap, drive.sent.tap));
    if (wire) wire.push(drive);
    else byWire.push([drive]);
  }
  const wires = byWire.flatMap((onWire) =>
    onWire.slice(0, 1).map(({ frame, sent }) => {
      const tap = chooseListener(replica, frame, listener) ?? sent.tap;
      const [signal, units] = [replica.signalAt(tap, sent.tap), replica.unitsAt(tap, sent.tap)];
      const arriving = onWire.map((drive) => ({ ...drive, delayNs: replica.cable.delay(drive.sent.tap, tap) }));
      return {
        name: `${medium.name}\nat ${nameOfTap(tap)}`,
        holds: union(replica.holdsAt(tap)),
        signal,
        units,
        drives: arriving,
      };
    }),
  );
  const order = replica.cable.taps.map(nameOfTap);
  const drivers = [...replica.enableLines]
    .map(([name, enable]) => ({ name, enable, drives: drives.filter(({ frame }) => driverOf(frame) === name) }))
    .filter((row) => row.drives.length + row.enable.on.length > 0)
    .sort((a, b) => order.indexOf(a.name) - order.indexOf(b.name));
  const names = drivers.map(({ name }) => name);
  const rowOf = (name = "") => (names.includes(name) ? wires.length + names.indexOf(name) : -1);
  return {
    medium,
    wires,
    drivers,
    laneOf({ event }) {
      if ("medium" in event && event.medium !== medium.name) return -1;
      if (event.type === "frame") return rowOf(driverOf(event));
      return nodeOf(event) === undefined ? 0 : rowOf(nodeOf(event));
    },
  };
}

/** For a screen reader. */
export function describeWaveform({ medium, wires, drivers }: Waveform): string {
  const drives = drivers.flatMap((driver) => driver.drives);
  const flipped = drives.reduce((count, { sent }) => count + (sent.flips?.size ?? 0), 0);
  const collided = drives.reduce((count, drive) => count + drive.collided.size, 0);
  const names = drivers.map(({ name }) => name).join(", ");
  const meets = (set: readonly Span[], { sent }: Drive) => set.some((span) => overlaps(span, sent.startNs, sent.endNs));
  const counts = Object.entries({
    Breaks: drives.filter(({ sent }) => sent.isBreak),
    "Frames sent with the driver off": drivers.flatMap((row) =>
      row.drives.filter((each) => meets(row.enable.off, each)),
    ),
    "Frames sent into a held wire": wires.flatMap((row) => row.drives.filter((each) => meets(row.holds, each))),
  }).flatMap(([what, { length }]) => (length > 0 ? `. ${what}: ${length}` : []));
  return `Waveform of ${medium.name}, driven by ${names}. Flipped bits: ${flipped}. Collided bits: ${collided}${counts.join("")}`;
}

/** Where a frame's trouble begins, or else the frame. */
export function firstTroubleNs(replica: Replica, frame: FrameEvent): Ns {
  const sent = replica.sent.get(frame);
  if (!sent) return frame.start;
  const marked = [...(sent.flips ?? []), ...driveOf(replica, frame, sent).collided];
  const { place } = sent.tap;
  const stops = [...(replica.enableLines.get(driverOf(frame))?.off ?? []), ...replica.cable.conditions.holdsAt(place)];
  const times = [
    ...marked.map((at) => sent.timeOfBit(at)),
    ...overlapping(union(stops), frame.start, frame.t).map(({ fromNs }) => Math.max(fromNs, frame.start)),
  ];
  return times.reduce((a, b) => Math.min(a, b), times[0] ?? frame.start);
}
