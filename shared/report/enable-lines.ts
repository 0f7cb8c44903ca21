/** Rebuilds from a trace when each driver was on: while it sent, when its node said so, or in a late `release`. */
import { signedDuration } from "../fields/fields.ts";
import { LONGEST_RUN_NS, type Ns } from "../kernel/time.ts";
import type { FaultEvent, FrameEvent, NoteEvent, TraceEvent } from "../kernel/trace.ts";
import { covers, spans, type Window } from "../media/conditions.ts";
import { isWholeCut } from "../media/topology.ts";
import { driverOf, type Outage } from "./waveform.ts";
import { overlapping, union, without } from "./windows.ts";

export interface DriverNote extends NoteEvent {
  readonly medium: string;
  readonly port?: string;
}

export const isDriverNote = (event: TraceEvent): event is DriverNote =>
  event.type === "note" && event.what === "driver" && typeof event.medium === "string";

export const driverOfNote = ({ node, port }: DriverNote) => driverOf({ from: node, port });

/** Each is a set of windows. */
export interface EnableLine {
  readonly on: readonly Window[];
  /** Its node kept it off, whatever was sent. */
  readonly off: readonly Window[];
  /** It was on with nothing to send. */
  readonly idle: readonly Window[];
}

interface Driver {
  readonly frames: FrameEvent[];
  readonly raised: Window[];
  readonly lowered: Window[];
  readonly late: Window[];
  setting?: Window;
}

const LATENESS = signedDuration(LONGEST_RUN_NS);

const windowOf = ({ start, t }: FrameEvent) => ({ fromNs: start, toNs: t });

/** Whether a fault is on this transmitter's adapter. */
export const isOnAdapter = (fault: FaultEvent, { from, port }: Pick<FrameEvent, "from" | "port">) =>
  fault.node === from && (!port || (fault.port ?? port) === port);

function follow(driver: Driver, { t, on, auto }: DriverNote): void {
  if (driver.setting) driver.setting.toNs = t;
  driver.setting = { fromNs: t, toNs: Infinity };
  if (!auto) (on ? driver.raised : driver.lowered).push(driver.setting);
}

/** A frame that a cut or another driver blocked was still driven by its sender. One that a `drop` took was not. */
function wasDriven(frame: FrameEvent, drivers: Iterable<Driver>, cuts: readonly Outage[]): boolean {
  if (!frame.dropped || frame.undriven) return !frame.undriven;
  const holds = [...drivers].flatMap(({ frames, raised, late }) =>
    frames[0] && driverOf(frames[0]) === driverOf(frame)
      ? []
      : [...overlapping(raised, frame.start, frame.t), ...late.slice(-1)],
  );
  return [...cuts, ...holds].some((window) => spans(window, frame.start, frame.t));
}

function addLateReleases(drivers: Map<string, Driver>, frames: readonly FrameEvent[], outages: readonly Outage[]) {
  const ofKind = (kind: string) => outages.filter(({ fault }) => fault.fault === kind);
  const releases = ofKind("release").map((outage) => ({ ...outage, byNs: LATENESS.parse(outage.fault.by) }));
  const cuts = ofKind("cut").filter(({ fault }) => isWholeCut(fault));
  const powerCuts = ofKind("power-off");
  for (const frame of releases.length > 0 ? frames : []) {
    const late = drivers.get(driverOf(frame))?.late ?? [];
    const last = late.at(-1);
    if (last) last.toNs = Math.min(last.toNs, frame.start);
    const acting = releases.filter((release) => isOnAdapter(release.fault, frame) && covers(release, frame.t));
    const lateNs: Ns = acting.reduce((sum, { byNs }) => sum + Math.max(0, byNs), 0);
    if (lateNs === 0 || frame.break || !wasDriven(frame, drivers.values(), cuts)) continue;
    const losses = powerCuts.filter(({ fault, fromNs }) => fault.node === frame.from && fromNs >= frame.t);
    late.push({ fromNs: frame.t, toNs: Math.min(frame.t + lateNs, ...losses.map(({ fromNs }) => fromNs)) });
  }
}

/** By `driverOf`. All that is given is of one medium, or of a node's power. Frames and notes are in the trace's order. */
export function enableLines(
  frames: readonly FrameEvent[],
  outages: readonly Outage[],
  notes: readonly DriverNote[],
): Map<string, EnableLine> {
  const drivers = new Map<string, Driver>();
  const named = (name: string) => {
    const driver = drivers.get(name) ?? { frames: [], raised: [], lowered: [], late: [] };
    drivers.set(name, driver);
    return driver;
  };
  for (const frame of frames) named(driverOf(frame)).frames.push(frame);
  for (const note of notes) follow(named(driverOfNote(note)), note);
  addLateReleases(drivers, frames, outages);
  return new Map(
    [...drivers].map(([name, { frames: own, raised, lowered, late }]) => {
      const [sending, off] = [union(own.map(windowOf)), union(lowered)];
      const on = union([...raised, ...late, ...without(sending, off)]);
      return [name, { on, off, idle: without(on, sending) }];
    }),
  );
}
