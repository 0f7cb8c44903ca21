import * as z from "zod";
import { choice, decimal, duration, hexBytes, integer, name, signedDuration } from "../fields/fields.ts";
import { parseField, takeField, writeFields } from "../fields/parse.ts";
import { type FieldPath, FieldProblem, matchName } from "../fields/problem.ts";
import type { JsonObject } from "../kernel/json.ts";
import { HOUR, MICROSECOND, MINUTE } from "../kernel/time.ts";
import { FIRST_SEGMENT, type MediumSpec } from "../media/spec.ts";
import { bitErrorRate, burstLength, metres } from "../network/medium-settings.ts";
import { adapterTaps, isAdapterFault } from "./adapter-faults.ts";
import type { ScenarioNode } from "./scenario.ts";

const node = name().describe("The node");
const medium = name().describe("The medium; may be left out if only one can be meant");
const lasting = duration(1).optional().describe("How long; without it, until healed");
const from = name().describe("The sender");
const port = name().optional().describe("Which of the node's ports, if it has several on the medium");

const adapter = {
  node,
  medium: name().optional().describe("Only the node's port on this medium"),
};

export const FAULTS = {
  "power-off": z.object({ node, for: lasting }).describe("Cuts a node's power; only its disk survives"),
  cut: z
    .object({
      medium,
      after: name().optional().describe("Bus: cut just past this node"),
      position: metres.optional().describe("Bus: cut this many metres along"),
      segment: name().optional().describe("Bus: the segment that the position is on"),
      for: lasting,
    })
    .describe("Breaks a medium. With a place, each half of a bus lives on; without, nothing gets through"),
  noise: z
    .object({ medium, bitErrorRate, burstLength: burstLength.default(1), for: lasting })
    .describe("Flips bits at random"),
  drop: z
    .object({ medium, from, port, count: integer(1, 1e6).default(1).describe("How many frames") })
    .describe("That sender's next frames reach no one"),
  flip: z
    .object({ medium, from, port, bits: z.array(integer(0, 1e6)).min(1).describe("Least significant bit first") })
    .describe("Flips chosen bits of that sender's next frame"),
  jam: z.object({ medium, for: lasting }).describe("A stuck transmitter holds the dominant level"),
  drift: z
    .object({ node, ppm: decimal(-500_000, 500_000).describe("Parts per million fast"), for: lasting })
    .describe("Detunes a node's clock"),
  "disk-error": z.object({ node, for: lasting }).describe("A node's disk fails every read and write"),
  inject: z
    .object({
      medium,
      bytes: hexBytes(1).describe("As in the trace"),
      to: name().optional().describe("Line: the node that hears it"),
      port,
      marked: integer(0, 65_536).optional().describe("Leading characters with the ninth bit set"),
    })
    .describe("Puts a frame on the wire"),
  delay: z
    .object({
      medium,
      from,
      port,
      by: duration(1, HOUR).describe("How much later"),
      count: integer(1, 1e6).default(1).describe("How many frames"),
    })
    .describe("That sender's next frames start later"),
  echo: z.object({ ...adapter, for: lasting }).describe("A node hears what it sends"),
  release: z
    .object({ ...adapter, by: signedDuration(MINUTE).describe("How late, or how early if negative"), for: lasting })
    .describe("A node's driver lets go late, which holds the wire idle, or early, which cuts its frame short"),
  batch: z
    .object({ ...adapter, window: duration(MICROSECOND, MINUTE).describe("The time between batches"), for: lasting })
    .describe("What a node receives is handed over in batches"),
  unplug: z
    .object({ ...adapter, for: lasting })
    .describe("A node's adapter is pulled out, and a real program's device fails"),
  stray: z
    .object({
      ...adapter,
      bytes: hexBytes(1, 16).default(Uint8Array.of(0)).describe("What receivers make of it"),
      when: choice(["before", "after"]).default("before").describe("As the driver turns on, or off"),
      for: lasting,
    })
    .describe("A node's driver puts a stray byte beside each of its frames"),
  heal: z
    .object({ node: node.optional(), medium: name().optional().describe("The medium") })
    .describe("Ends the faults on a node or a medium, or all of them"),
};

export type FaultKind = keyof typeof FAULTS;

export type Fault = { [Kind in FaultKind]: { fault: Kind } & z.output<(typeof FAULTS)[Kind]> }[FaultKind];

/** What a fault may name. */
export interface FaultTargets {
  readonly nodes: readonly Pick<ScenarioNode, "name" | "peer" | "exec">[];
  readonly media: Readonly<Record<string, MediumSpec>>;
}

export function parseFault(written: Record<string, unknown>, targets: FaultTargets, path: FieldPath): Fault {
  const [given, fields] = takeField(written, "fault");
  const kind = matchName(String(given), Object.keys(FAULTS), "fault", [...path, "fault"]) as FaultKind;
  const media = Object.keys(targets.media);
  const needsMedium = (FAULTS[kind].shape as z.ZodRawShape).medium === medium && !takeField(fields, "medium")[0];
  const implied = needsMedium ? impliedMedium(takeField(fields, "from")[0], targets) : undefined;
  const complete = implied ? { medium: implied, ...takeField(fields, "medium")[1] } : fields;
  const fault = { fault: kind, ...parseField(FAULTS[kind], complete, path) } as Fault;

  const nodes = targets.nodes.map((target) => target.name);
  if ("node" in fault && fault.node) matchName(fault.node, nodes, "node", [...path, "node"]);
  if ("medium" in fault && fault.medium) {
    const spec = targets.media[matchName(fault.medium, media, "medium", [...path, "medium"])];
    if (spec) checkAgainstMedium(fault, spec, path);
  }
  if (isAdapterFault(fault)) adapterTaps(fault, targets, path);
  return fault;
}

/** The only medium of the network, or else of the sender. */
function impliedMedium(sender: unknown, { media }: FaultTargets): string | undefined {
  const all = Object.keys(media);
  const isSender = ({ node }: { node: string }) => node === String(sender).toLowerCase();
  const candidates = all.length === 1 ? all : all.filter((name) => media[name]?.taps.some(isSender));
  return candidates.length === 1 ? candidates[0] : undefined;
}

export function writeFault({ fault, ...fields }: Fault): JsonObject & { fault: FaultKind } {
  return { fault, ...writeFields<z.ZodObject>(FAULTS[fault], fields) };
}

function checkAgainstMedium(fault: Fault, spec: MediumSpec, path: FieldPath): void {
  const refuse = (field: string, reason: string) => new FieldProblem([...path, field], reason);
  const checkTap = (field: string, tapNode: string, tapPort?: string) => {
    matchName(tapNode, [...new Set(spec.taps.map((tap) => tap.node))], "node on this medium", [...path, field]);
    const ports = spec.taps.filter((tap) => tap.node === tapNode).map((tap) => tap.port);
    if (tapPort) matchName(tapPort, ports, "port", [...path, "port"]);
  };
  if ("from" in fault) checkTap("from", fault.from, fault.port);
  if (fault.fault === "inject") {
    if (spec.kind === "line" && !fault.to) throw refuse("to", "is missing; on a line, name the node that hears it");
    if (spec.kind === "bus" && fault.to) throw refuse("to", "is for a line; on a bus everyone hears, so remove it");
    if (fault.to) checkTap("to", fault.to, fault.port);
    if (fault.marked && spec.framing.addressing !== "ninth-bit") {
      throw refuse("marked", "this medium has no ninth bit; remove it");
    }
    if ((fault.marked ?? 0) > fault.bytes.length) throw refuse("marked", "is more than there are bytes");
  }
  if (fault.fault === "cut") {
    const place = (["after", "position", "segment"] as const).filter((field) => fault[field] !== undefined);
    if (spec.kind === "line" && place[0]) throw refuse(place[0], "is for a bus; a line is cut whole, so remove it");
    if (fault.after && place[1]) throw refuse(place[1], `cannot go with "after"; keep one of them`);
    if (fault.segment && fault.position === undefined) throw refuse("position", "is missing; say where on the segment");
    if (fault.after) checkTap("after", fault.after);
    if (fault.segment && spec.kind === "bus") {
      const segments = [FIRST_SEGMENT, ...spec.segments.map((segment) => segment.name)];
      matchName(fault.segment, segments, "segment", [...path, "segment"]);
    }
  }
}
