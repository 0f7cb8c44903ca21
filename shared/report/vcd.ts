/** A value change dump of the wires themselves, as a logic analyser would record them. */
import TinyQueue from "tinyqueue";
import { InputError } from "../kernel/errors.ts";
import { type Ns, SECOND } from "../kernel/time.ts";
import type { FrameEvent, TraceEvent } from "../kernel/trace.ts";
import { VERSION } from "../kernel/version.ts";
import { type Level, OVERSAMPLING } from "../media/framing.ts";
import { INJECTOR } from "../media/medium.ts";
import type { MediumSpec } from "../media/spec.ts";
import { driverOf, driversOf, type Edge, edgesAtProbe, type Outage } from "./waveform.ts";

const MAX_FRAMES = 200_000;

export interface Window {
  readonly fromNs: Ns;
  readonly toNs: Ns;
}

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
const pulse = (signal: Signal, level: Level, fromNs: Ns, toNs: Ns) =>
  source(signal, fromNs, [{ t: fromNs, level }, { t: toNs }]);

function gather(trace: Iterable<TraceEvent>, media: readonly string[], { fromNs, toNs }: Window) {
  const frames: FrameEvent[] = [];
  const outages: Outage[] = [];
  for (const event of trace) {
    if (event.type === "frame" && media.includes(event.medium) && event.t > fromNs && event.start < toNs) {
      if (frames.push(event) > MAX_FRAMES)
        throw new InputError(`the window holds over ${MAX_FRAMES} frames; narrow it with --from and --to`);
    }
    if (event.type !== "fault") continue;
    const same = ({ fault }: Outage) =>
      JSON.stringify({ ...fault, t: 0, phase: 0 }) === JSON.stringify({ ...event, t: 0, phase: 0 });
    const open = outages.filter((outage) => outage.toNs === Infinity);
    // A restart announces again whatever is still in force.
    const ending =
      event.fault === "restart" ? open : open.filter((outage) => event.phase === "end" && same(outage)).slice(0, 1);
    for (const outage of ending) outage.toNs = event.t;
    if (event.phase === "start" && ["cut", "jam"].includes(event.fault))
      outages.push({ fault: event, fromNs: event.t, toNs: Infinity });
  }
  return { frames, outages };
}

function probe(medium: string, spec: MediumSpec, frames: readonly FrameEvent[], outages: readonly Outage[]) {
  const drivers = [...driversOf(spec), ...(frames.some(({ from }) => from === INJECTOR) ? [INJECTOR] : [])];
  const shared = spec.kind === "bus" || spec.duplex === "half" ? new Signal(medium, 1, spec.dominant) : undefined;
  const wires = drivers.map((driver) => shared ?? new Signal(`${medium}_${driver}`, 1, spec.dominant));
  const enables = drivers.map((driver) => new Signal(`${medium}_${driver}_enable`, 0, 1));
  const ofKind = (kind: string) => outages.filter(({ fault }) => fault.fault === kind && fault.medium === medium);
  const cuts = ofKind("cut");
  const sources = frames.flatMap((frame) => {
    const index = drivers.indexOf(driverOf(frame));
    const [wire, enable] = [wires[index], enables[index]];
    return wire && enable
      ? [pulse(enable, 1, frame.start, frame.t), source(wire, frame.start, edgesAtProbe(spec, frame, cuts))]
      : [];
  });
  const distinct = [...new Set(wires)];
  const jams = ofKind("jam").flatMap(({ fromNs, toNs }) =>
    distinct.map((wire) => pulse(wire, spec.dominant, fromNs, toNs)),
  );
  return { wires: distinct, enables, sources: [...sources, ...jams] };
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
  const { frames, outages } = gather(trace, Object.keys(media), window);
  const probes = Object.entries(media).map(([medium, spec]) =>
    probe(
      medium,
      spec,
      frames.filter((frame) => frame.medium === medium),
      outages,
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
