/** What happened to a frame on its way. The trace marks damage; the rest follows from the faults that were in force. */
import { builtInKind, hasEnd } from "../faults/catalog.ts";
import { readFault } from "../faults/read.ts";
import { RESTART } from "../faults/restart.ts";
import { reachOf, type Wiring } from "../faults/targets.ts";
import { InputError } from "../kernel/errors.ts";
import { MINUTE, type Ns } from "../kernel/time.ts";
import type { FaultEvent } from "../kernel/trace.ts";
import { INJECTOR } from "../media/medium.ts";
import type { MediumSpec } from "../media/spec.ts";
import { partingOf, placeOfTap } from "../media/topology.ts";
import type { WholeFrame } from "../network/assembly.ts";
import { wiringOf } from "../scenario/faults.ts";
import type { Scenario } from "../scenario/scenario.ts";

export const FATES = ["dropped", "collided", "truncated", "damaged", "delayed", "stray", "undriven"] as const;

const MAX_LISTED = 4;

/** No frame is longer, so a fault that ended this long ago can have met none that is still to come. */
const REMEMBERED_NS = MINUTE;

const listed = (items: readonly (string | number)[]) =>
  items.slice(0, MAX_LISTED).join(", ") + (items.length > MAX_LISTED ? ` and ${items.length - MAX_LISTED} more` : "");

/** Counted from the frame's first byte. */
export function flippedBits({ pieces, offset, bytes }: WholeFrame): number[] {
  let bitsBefore = -8 * offset;
  const bits = pieces.flatMap((piece) => {
    const own = (piece.flips ?? []).map((bit) => bit + bitsBefore);
    bitsBefore += 4 * piece.bytes.length;
    return own;
  });
  return bits.filter((bit) => bit >= 0 && bit < 8 * bytes.length);
}

function markedOn(frame: WholeFrame): string[] {
  const flips = flippedBits(frame);
  const damage = flips.length > 0 ? `damaged in ${flips.length > 1 ? "bits" : "bit"} ${listed(flips)}` : "damaged";
  const fates = FATES.filter((fate) => frame.pieces.some((piece) => piece[fate]));
  return [
    ...(frame.from === INJECTOR ? ["injected"] : []),
    ...fates.map((fate) => (fate === "damaged" ? damage : fate)),
  ];
}

interface Spell {
  readonly event: FaultEvent;
  /** The media on which it acts, if not on all. */
  readonly media: readonly string[] | undefined;
  open: number;
  endedAtNs: Ns;
}

function mediaOf(event: FaultEvent, wiring: Wiring): readonly string[] | undefined {
  const { t: _t, type: _type, phase: _phase, ...written } = event;
  if (event.medium !== undefined) return [event.medium];
  try {
    const fault = readFault(written, wiring, []);
    return fault.kind.target === "adapter" ? reachOf(fault, wiring).taps.map(({ medium }) => medium) : undefined;
  } catch (error) {
    // No script could hold it, as with the power cut of a lost process.
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function cutOff(cut: FaultEvent, spec: MediumSpec, from: string): string[] {
  const separates = partingOf(spec, cut);
  const sender = placeOfTap(
    spec,
    Math.max(
      0,
      spec.taps.findIndex(({ node }) => node === from),
    ),
  );
  return spec.taps
    .filter(({ node }, tap) => node !== from && separates(sender, placeOfTap(spec, tap)))
    .map(({ node }) => node);
}

/** The nodes that a fault keeps from hearing a frame. */
function deafenedBy(event: FaultEvent, spec: MediumSpec, from: string): string[] {
  const { fault, node } = event;
  if (fault === "cut") return cutOff(event, spec, from);
  if ((fault !== "power-off" && fault !== "unplug") || node === from) return [];
  return spec.taps.filter((tap) => tap.node === node).map((tap) => tap.node);
}

function effectOf(event: FaultEvent, from: string): string | undefined {
  const { fault, node = event.from } = event;
  if (fault === "jam") return "jammed";
  if (fault === "batch") return node === from ? undefined : `handed late to ${node}`;
  if (!builtInKind(fault)) return (node ?? from) === from ? `under ${fault}` : undefined;
  if (node !== from) return undefined;
  if (fault === "echo") return `echoed to ${node}`;
  if (fault === "drift") return `clock off by ${event.ppm} ppm`;
  return fault === "release" && !String(event.by).startsWith("-") ? `driver stays on for ${event.by}` : undefined;
}

export class FrameFates {
  readonly #wiring: Wiring;
  /** Keyed by the fault's fields, which its end repeats. */
  readonly #spells = new Map<string, Spell>();

  constructor(scenario: Scenario) {
    this.#wiring = wiringOf(scenario);
  }

  /** The starts of the faults that are in force. */
  get inForce(): FaultEvent[] {
    return [...this.#spells.values()].flatMap(({ event, open }) => (open > 0 ? event : []));
  }

  fault(event: FaultEvent): void {
    const { t, phase, ...fields } = event;
    // What outlasts a restart is announced again.
    if (event.fault === RESTART) this.#spells.clear();
    if (!hasEnd(event)) return;
    for (const [key, { open, endedAtNs }] of this.#spells) {
      if (open === 0 && endedAtNs < t - REMEMBERED_NS) this.#spells.delete(key);
    }
    const key = JSON.stringify(fields);
    const spell = this.#spells.get(key);
    if (phase === "end") {
      if (spell?.open) Object.assign(spell, { open: spell.open - 1, endedAtNs: t });
    } else if (spell?.open) spell.open++;
    else this.#spells.set(key, { event, media: mediaOf(event, this.#wiring), open: 1, endedAtNs: t });
  }

  /** A few words for each thing. Empty for a frame that nothing touched. */
  of(frame: WholeFrame): string[] {
    const { from, startNs, endNs, pieces } = frame;
    const [{ medium }] = pieces;
    const spec = this.#wiring.media[medium];
    const marked = markedOn(frame);
    if (!spec || this.#spells.size === 0 || pieces.every(({ dropped }) => dropped)) return marked;
    const met = [...this.#spells.values()]
      .filter(({ event, open, endedAtNs }) => event.t < endNs && (open > 0 || endedAtNs > startNs))
      .flatMap(({ event, media }) => ((media?.includes(medium) ?? true) ? event : []));
    const deaf = [...new Set(met.flatMap((event) => deafenedBy(event, spec, from)))];
    return [
      ...marked,
      ...(deaf.length > 0 ? [`missed by ${listed(deaf)}`] : []),
      ...new Set(met.flatMap((event) => effectOf(event, from) ?? [])),
    ];
  }
}
