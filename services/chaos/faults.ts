/**
 * Random faults for any network, from its media and nodes alone. Each seed switches about half of
 * the kinds off ("swarm testing"): a flaw that needs three drops in a row is rare among fifteen kinds
 * and common among two. Sizes and times are spread over their orders of magnitude.
 */
import { toHex } from "../../shared/kernel/bytes.ts";
import type { JsonObject } from "../../shared/kernel/json.ts";
import type { Random } from "../../shared/kernel/random.ts";
import { formatDuration, MILLISECOND, type Ns, SECOND } from "../../shared/kernel/time.ts";
import type { MediumSpec } from "../../shared/media/spec.ts";
import type { RunContext } from "../../shared/network/definition.ts";
import {
  ADAPTER_FAULT_KINDS,
  type AdapterFaultKind,
  fitsMedium,
  sharesWires,
} from "../../shared/scenario/adapter-faults.ts";
import type { FaultKind } from "../../shared/scenario/faults.ts";

const MAX_FAULTS = 12;

export interface Storm extends RunContext {
  readonly random: Random;
  readonly lengthNs: Ns;
  /** When the workload acts. Many faults follow closely on one of these. */
  readonly busyAtNs: readonly Ns[];
}

function spread(random: Random, min: number, max: number): number {
  return Math.exp(random.between(Math.log(min), Math.log(Math.max(min, max))));
}

export const inMilliseconds = (ns: Ns) => formatDuration(Math.floor(ns / MILLISECOND) * MILLISECOND);

/** Most are short beside the storm. Some outlast any retries, and a few last until everything is healed. */
function lasting({ random, lengthNs }: Storm): JsonObject {
  if (random.chance(0.1)) return {};
  const shortestNs = Math.max(MILLISECOND + 1, random.chance(0.3) ? lengthNs / 20 : 0);
  return { for: inMilliseconds(spread(random, shortestNs, lengthNs / 2)) };
}

const onNode = ({ random, nodes }: Storm) => ({ node: random.pick(nodes).name });

/** A medium that joins more nodes draws more of the faults. */
function pickTap({ random, media }: Storm) {
  const weighted = Object.entries(media).flatMap((entry) => {
    const nodes = new Set(entry[1].taps.map((tap) => tap.node)).size;
    return new Array<typeof entry>(nodes * Math.min(nodes, 4)).fill(entry);
  });
  const [medium, spec] = random.pick(weighted);
  const { node, port } = random.pick(spec.taps);
  const hasSeveral = spec.taps.filter((tap) => tap.node === node).length > 1;
  return { medium, spec, node, ...(hasSeveral && { port }) };
}

function onSender(storm: Storm): JsonObject {
  const { medium, node, port } = pickTap(storm);
  return { medium, from: node, ...(port && { port }) };
}

/** Besides lone bits, the shapes that weak check codes miss: a pair in a column or a byte, and a rectangle. */
function flippedBits(random: Random): number[] {
  const first = Math.floor(spread(random, 16, 1600)) - 16;
  const [along, down] = [(first ^ random.int(1, 7)) - first, 8 * random.int(1, 3)];
  const shapes = [[0], [0], [0, down], [0, along], [0, along, down, along + down], [0, random.int(1, 64)]];
  return random.pick(shapes).map((offset) => first + offset);
}

function rubbish(random: Random, spec: MediumSpec): JsonObject {
  const bytes = random.bytes(Math.floor(spread(random, 1, 64)));
  const marked = spec.framing.addressing === "ninth-bit" ? random.int(0, Math.min(2, bytes.length)) : 0;
  return { bytes: toHex(bytes), ...(marked > 0 && { marked }) };
}

const ON_NODES = {
  "power-off": (storm) => ({ ...onNode(storm), ...lasting(storm) }),
  "disk-error": (storm) => ({ ...onNode(storm), ...lasting(storm) }),
  drift(storm) {
    const ppm = storm.random.pick([-1, 1]) * Math.round(spread(storm.random, 100, 100_000));
    return { ...onNode(storm), ppm, ...lasting(storm) };
  },
} satisfies Partial<Record<FaultKind, (storm: Storm) => JsonObject>>;

/** The media of a storm on which benches meet a fault of the adapter. An echo is one only where the wires are shared. */
function mediaFor(kind: AdapterFaultKind, { media }: Storm): Storm["media"] {
  const fits = (spec: MediumSpec) => fitsMedium(kind, spec) && (kind !== "echo" || sharesWires(spec));
  const joinsNodes = ({ taps }: MediumSpec) => taps.some(({ node }) => node !== taps[0]?.node);
  return Object.fromEntries(Object.entries(media).filter(([, spec]) => fits(spec) && joinsNodes(spec)));
}

function onAdapter(kind: AdapterFaultKind, fields: (random: Random, bitNs: number) => JsonObject = () => ({})) {
  return (storm: Storm): JsonObject => {
    const { medium, spec, node } = pickTap({ ...storm, media: mediaFor(kind, storm) });
    const hasSeveral = Object.keys(storm.media).length > 1;
    return { node, ...(hasSeveral && { medium }), ...fields(storm.random, SECOND / spec.bitRate), ...lasting(storm) };
  };
}

/** Rounded to two digits, so that a finding is easy to read. */
const rounded = (ns: number) => formatDuration(Math.max(1, Math.round(Number(ns.toPrecision(2)))));

const MAKERS: Readonly<Record<Exclude<FaultKind, "heal">, (storm: Storm) => JsonObject>> = {
  ...ON_NODES,
  cut(storm) {
    const { medium, spec, node } = pickTap(storm);
    return { medium, ...(spec.kind === "bus" && storm.random.chance(0.5) && { after: node }), ...lasting(storm) };
  },
  noise: (storm) => ({
    medium: pickTap(storm).medium,
    bitErrorRate: Number(spread(storm.random, 1e-4, 3e-2).toPrecision(1)),
    burstLength: storm.random.pick([1, 1, 4, 16]),
    ...lasting(storm),
  }),
  drop: (storm) => ({ ...onSender(storm), count: Math.floor(spread(storm.random, 1, 6)) }),
  flip: (storm) => ({ ...onSender(storm), bits: flippedBits(storm.random) }),
  jam: (storm) => ({ medium: pickTap(storm).medium, ...lasting(storm) }),
  inject(storm) {
    const { medium, spec, node, port } = pickTap(storm);
    const target = spec.kind === "line" && { to: node, ...(port && { port }) };
    return { medium, ...target, ...rubbish(storm.random, spec) };
  },
  delay(storm) {
    const { medium, spec, node, port } = pickTap(storm);
    // Up to beyond any time-out that suits the medium's rate. Real programs wait about a second at any rate.
    const byNs = storm.nodes.some(({ program }) => program)
      ? spread(storm.random, 50 * MILLISECOND, 3 * SECOND)
      : Math.min(storm.lengthNs / 4, spread(storm.random, 100, 30_000) * (SECOND / spec.bitRate));
    return { medium, from: node, ...(port && { port }), by: rounded(byNs) };
  },
  echo: onAdapter("echo"),
  release: onAdapter("release", (random, bitNs) => ({
    by: random.chance(0.5) ? `-${rounded(spread(random, 1, 20) * bitNs)}` : rounded(spread(random, 5, 500) * bitNs),
  })),
  batch: onAdapter("batch", (random) => ({
    window: inMilliseconds(spread(random, MILLISECOND + 1, 100 * MILLISECOND)),
  })),
  unplug: onAdapter("unplug"),
  stray: onAdapter("stray", (random) => ({
    bytes: random.pick(["00", "ff", "fe"]),
    when: random.pick(["before", "after"]),
  })),
};

export function randomFaults(storm: Storm): JsonObject[] {
  const { random, lengthNs, busyAtNs, media } = storm;
  const isWired = Object.values(media).some(({ taps }) => taps.length > 0);
  const meaningless: string[] = ADAPTER_FAULT_KINDS.filter((kind) => Object.keys(mediaFor(kind, storm)).length === 0);
  const kinds = Object.entries(isWired ? MAKERS : ON_NODES).filter(([kind]) => !meaningless.includes(kind));
  const enabled = kinds.filter(() => random.chance(0.5));
  if (enabled.length === 0) enabled.push(random.pick(kinds));
  const anchors = [...busyAtNs];
  return Array.from({ length: random.int(1, MAX_FAULTS) }, () => {
    const [fault, make] = random.pick(enabled);
    const followingNs =
      anchors.length > 0 ? random.pick(anchors) + spread(random, MILLISECOND / 4, lengthNs / 20) : Infinity;
    const atNs = random.chance(0.6) && followingNs < lengthNs ? followingNs : random.between(0, lengthNs);
    // Faults also strike while a network is recovering from the last.
    anchors.push(atNs);
    return { at: inMilliseconds(atNs), fault, ...make(storm) };
  });
}
