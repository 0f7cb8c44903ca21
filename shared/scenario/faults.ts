import { z } from "zod";
import type { JsonObject } from "../kernel/json.ts";
import { FIRST_SEGMENT, type MediumSpec } from "../media/spec.ts";
import { decimal, duration, hexBytes, integer, name } from "./fields.ts";
import { bitErrorRate, burstLength, metres } from "./medium-settings.ts";
import { parseField, takeField, writeFields } from "./parse.ts";
import { type FieldPath, FieldProblem, matchName } from "./problem.ts";

const node = name().describe("The node");
const medium = name().describe("The medium; may be left out if there is only one");
const lasting = duration(1).optional().describe("How long; without it, until healed");
const from = name().describe("The sender");
const port = name().optional().describe("Which of the node's ports, if it has several on the medium");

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
  heal: z
    .object({ node: node.optional(), medium: name().optional().describe("The medium") })
    .describe("Ends the faults on a node or a medium, or all of them"),
};

export type FaultKind = keyof typeof FAULTS;

export type Fault = { [Kind in FaultKind]: { fault: Kind } & z.output<(typeof FAULTS)[Kind]> }[FaultKind];

/** What a fault may name. */
export interface FaultTargets {
  readonly nodes: readonly { readonly name: string }[];
  readonly media: Readonly<Record<string, MediumSpec>>;
}

export function parseFault(written: Record<string, unknown>, targets: FaultTargets, path: FieldPath): Fault {
  const [given, fields] = takeField(written, "fault");
  const kind = matchName(String(given), Object.keys(FAULTS), "fault", [...path, "fault"]) as FaultKind;
  const media = Object.keys(targets.media);
  const impliesMedium =
    kind !== "heal" && "medium" in FAULTS[kind].shape && media.length === 1 && !takeField(fields, "medium")[0];
  const complete = impliesMedium ? { medium: media[0], ...takeField(fields, "medium")[1] } : fields;
  const fault = { fault: kind, ...parseField(FAULTS[kind], complete, path) } as Fault;

  const nodes = targets.nodes.map((target) => target.name);
  if ("node" in fault && fault.node) matchName(fault.node, nodes, "node", [...path, "node"]);
  if ("medium" in fault && fault.medium) {
    const spec = targets.media[matchName(fault.medium, media, "medium", [...path, "medium"])];
    if (spec) checkAgainstMedium(fault, spec, path);
  }
  return fault;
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
  if (fault.fault === "drop" || fault.fault === "flip") checkTap("from", fault.from, fault.port);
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
