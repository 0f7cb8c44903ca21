/** A value change dump of the wires themselves, as a logic analyser would record them. */
import TinyQueue from "tinyqueue";
import { InputError } from "../kernel/errors.ts";
import { type Ns, SECOND } from "../kernel/time.ts";
import type { FrameEvent, TraceEvent } from "../kernel/trace.ts";
import { VERSION } from "../kernel/version.ts";
import type { Window } from "../media/conditions.ts";
import { type Level, OVERSAMPLING } from "../media/framing.ts";
import { INJECTOR } from "../media/medium.ts";
import { type MediumSpec, sharesWires } from "../media/spec.ts";
import { delayBetween, isWholeCut, partingOf, placeOfTap, placeOnBus } from "../media/topology.ts";
import { type DriverNote, driverOfNote, enableLines, isDriverNote, isOnAdapter } from "./enable-lines.ts";
import { LastingFaults } from "./lasting-faults.ts";
import { driverOf, driversOf, type Edge, edgesAt, type Outage } from "./waveform.ts";
import { overlapping, union, without } from "./windows.ts";

const MAX_FRAMES = 200_000;

/** A signal that several sources may drive at once. */
class Signal {
  readonly name: string;
  readonly driven = new Map<Source, Level>();
  code = "";
  readonly #idle: Level;
  readonly #dominant: Level;

  constructor(name: string, idle: Level, dominant: Level) {
    this.name = name.replaceAll("-", "_");
    this.#idle = idle;
    this.#dominant = dominant;
  }

  get level(): Level {
    const levels = [...this.driven.values()];
    return levels.includes(this.#dominant) ? this.#dominant : (levels[0] ?? this.#idle);
  }
}

interface Source {
  readonly signal: Signal;
  readonly edges: Iterator<Edge>;
  next: Edge;
}

/** The first edge only holds the source's place in time, so that a frame's bits are worked out when due. */
const source = (signal: Signal, t: Ns, edges: Iterable<Edge>): Source => ({
  signal,
  next: { t },
  edges: edges[Symbol.iterator](),
});
const pulse = (signal: Signal, level: Level, { fromNs, toNs }: Window) =>
  source(signal, fromNs, [{ t: fromNs, level }, { t: toNs }]);

/** The faults that show on a wire or an enable line, though no frame tells of them. */
const SHOWN_FAULTS = ["cut", "jam", "unplug", "release", "power-off"].map((name) => ({ name, hasEnd: true }));

/** Of what came before the window, each driver's last frame and last note are kept, since it may still be on. */
function gather(trace: Iterable<TraceEvent>, media: readonly string[], { fromNs, toNs }: Window) {
  const earlier = new Map<string, FrameEvent | DriverNote>();
  const within: (FrameEvent | DriverNote)[] = [];
  const outages: Outage[] = [];
  const lasting = new LastingFaults<Outage>(SHOWN_FAULTS);
  let frameCount = 0;
  for (const event of trace) {
    if (event.type === "fault") {
      const outage = { fault: event, fromNs: event.t, toNs: Infinity };
      if (lasting.opens(event)) outages.push(outage);
      for (const ended of lasting.add(event, outage)) ended.toNs = event.t;
    }
    if (!(event.type === "frame" || isDriverNote(event)) || !media.includes(event.medium)) continue;
    const isFrame = event.type === "frame";
    if (event.t <= fromNs) {
      earlier.set(`${event.type} ${event.medium} ${isFrame ? driverOf(event) : driverOfNote(event)}`, event);
    } else if ((isFrame ? event.start : event.t) < toNs) {
      within.push(event);
      if (isFrame && ++frameCount > MAX_FRAMES)
        throw new InputError(`the window holds over ${MAX_FRAMES} frames; narrow it with --from and --to`);
    }
  }
  return { events: [...[...earlier.values()].sort((a, b) => a.t - b.t), ...within], outages };
}

/** A bus is probed at its first tap. A line is probed at each receiving end, without its delay. */
function pathToProbe(spec: MediumSpec, sender: number, outages: readonly Outage[]) {
  const tap = spec.taps[sender];
  const [probe, place] = [placeOfTap(spec, 0), tap ? placeOfTap(spec, sender) : placeOnBus(spec)];
  const separates = ({ fault }: Outage) => {
    if (fault.fault === "unplug") return tap && isOnAdapter(fault, { from: tap.node, port: tap.port });
    if (fault.fault !== "cut") return false;
    return spec.kind === "line" || (isWholeCut(fault) ? sender !== 0 : partingOf(spec, fault)(probe, place));
  };
  const delayNs = spec.kind === "line" ? 0 : delayBetween(spec, place, probe);
  return { delayNs, gaps: union(outages.filter(separates)) };
}

function probe(medium: string, spec: MediumSpec, events: readonly TraceEvent[], outages: readonly Outage[]) {
  const frames = events.filter((event) => event.type === "frame");
  const lines = enableLines(frames, outages, events.filter(isDriverNote));
  const shared = sharesWires(spec) ? new Signal(medium, 1, spec.dominant) : undefined;
  const names = [...driversOf(spec), ...(lines.has(INJECTOR) ? [INJECTOR] : [])];
  const drivers = names.map((name, index) => ({
    wire: shared ?? new Signal(`${medium}_${name}`, 1, spec.dominant),
    enable: new Signal(`${medium}_${name}_enable`, 0, 1),
    ...(lines.get(name) ?? { on: [], off: [], idle: [] }),
    ...pathToProbe(spec, index, outages),
  }));
  const wires = [...new Set(drivers.map(({ wire }) => wire))];
  const held = shared ? union(drivers.flatMap(({ idle, gaps }) => without(idle, gaps))) : [];
  const bits = frames.flatMap((frame) => {
    const driver = drivers[names.indexOf(driverOf(frame))];
    if (!driver || frame.dropped) return [];
    const gaps = union([driver.gaps, driver.off, held].flatMap((set) => overlapping(set, frame.start, frame.t)));
    return source(driver.wire, frame.start, edgesAt(spec, frame, driver.delayNs, gaps));
  });
  const jams = outages.flatMap((jam) => {
    if (jam.fault.fault !== "jam") return [];
    return without([jam], drivers[spec.taps.findIndex(({ node }) => node === jam.fault.node)]?.gaps ?? []);
  });
  const sources = [
    ...drivers.flatMap(({ enable, on }) => on.map((window) => pulse(enable, 1, window))),
    ...bits,
    ...jams.flatMap((window) => wires.map((wire) => pulse(wire, spec.dominant, window))),
  ];
  return { wires, enables: drivers.map(({ enable }) => enable), sources };
}

/** The coarsest power of ten that still resolves a receiver's samples; readers expand every tick. */
function tickNsFor(specs: readonly MediumSpec[]): Ns {
  const fastest = Math.max(...specs.flatMap(({ bitRate, taps }) => [bitRate, ...taps.map((tap) => tap.bitRate ?? 0)]));
  return 10 ** Math.min(3, Math.max(0, Math.floor(Math.log10(SECOND / fastest / OVERSAMPLING))));
}

function codeOf(index: number): string {
  const letter = String.fromCharCode(97 + (index % 26));
  return index < 26 ? letter : codeOf(Math.floor(index / 26) - 1) + letter;
}

function* changes(sources: Source[], signals: readonly Signal[], window: Window, tickNs: Ns): Generator<string> {
  const due = new TinyQueue(sources, (a, b) => a.next.t - b.next.t);
  const tickOf = (t: Ns) => Math.round(Math.max(t, window.fromNs) / tickNs);
  const shown = new Map<Signal, Level>();
  const touched = new Set(signals);
  const lastTick = tickOf(window.toNs);
  for (let tick = tickOf(0); tick < lastTick; tick = tickOf(due.peek()?.next.t ?? Infinity)) {
    for (let first = due.peek(); first && tickOf(first.next.t) === tick; first = due.peek()) {
      due.pop();
      if (first.next.level === undefined) first.signal.driven.delete(first);
      else first.signal.driven.set(first, first.next.level);
      touched.add(first.signal);
      const { value, done } = first.edges.next();
      if (!done) due.push(Object.assign(first, { next: value }));
    }
    const changed = [...touched].filter((signal) => shown.get(signal) !== signal.level);
    touched.clear();
    for (const signal of changed) shown.set(signal, signal.level);
    if (changed.length > 0) yield `#${tick}\n${changed.map(({ level, code }) => `${level}${code}\n`).join("")}`;
  }
  yield `#${lastTick}\n`;
}

export function* vcd(
  media: Readonly<Record<string, MediumSpec>>,
  trace: Iterable<TraceEvent>,
  window: Window,
): Generator<string> {
  const { events, outages } = gather(trace, Object.keys(media), window);
  const probes = Object.entries(media).map(([medium, spec]) =>
    probe(
      medium,
      spec,
      events.filter((event) => event.medium === medium),
      outages.filter(({ fault }) => (fault.medium ?? medium) === medium),
    ),
  );
  // Wires first, for readers that take only so many channels.
  const signals = [...probes.flatMap(({ wires }) => wires), ...probes.flatMap(({ enables }) => enables)];
  for (const [index, signal] of signals.entries()) signal.code = codeOf(index);
  const tickNs = tickNsFor(Object.values(media));
  yield [
    `$version Multidrop ${VERSION} $end`,
    `$timescale ${tickNs === 1000 ? "1 us" : `${tickNs} ns`} $end`,
    "$scope module multidrop $end",
    ...signals.map(({ code, name }) => `$var wire 1 ${code} ${name} $end`),
    "$upscope $end",
    "$enddefinitions $end\n",
  ].join("\n");
  yield* changes(
    probes.flatMap(({ sources }) => sources),
    signals,
    window,
    tickNs,
  );
}
