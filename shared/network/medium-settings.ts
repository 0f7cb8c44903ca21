import * as z from "zod";
import { characterFormat, choice, decimal, duration, integer } from "../fields/fields.ts";
import { type FieldPath, FieldProblem, matchName } from "../fields/problem.ts";
import { FORMAT_PATTERN } from "../kernel/character-format.ts";
import { SECOND } from "../kernel/time.ts";
import { uartFraming } from "../media/framing.ts";
import type { MediumSpec } from "../media/spec.ts";

export const bitErrorRate = decimal(0, 0.5).describe("The share of bits that noise flips");
export const burstLength = integer(1, 10_000).describe("Bits that one burst of errors spans; 1 is independent errors");
export const metres = decimal(0, 1e6);

export const mediumSettings = z
  .object({
    bitRate: decimal(1, 1e9).describe("Bits a second"),
    format: characterFormat().describe("Asynchronous media: data bits, parity and stop bits, like 8E1"),
    bitErrorRate,
    burstLength,
    delay: duration(0, 10 * SECOND).describe("Line: propagation from end to end"),
    duplex: choice(["full", "half"]).describe("Line: whether both ends can send at once"),
    carrierLatency: duration(1, SECOND).describe("Bus: how long carrier sense takes"),
    repeaterDelay: duration(0, SECOND).describe("Bus: the delay through a repeater"),
    positions: z.record(z.string(), metres).describe("Bus: metres along its segment, by node"),
  })
  .partial();

/** What a scenario says of one medium. */
export type MediumSettings = z.output<typeof mediumSettings>;

const ONLY_FOR = { line: ["delay", "duplex"], bus: ["carrierLatency", "repeaterDelay", "positions"] } as const;

/** Lays a scenario's settings over a network's default medium. */
export function applySettings(spec: MediumSpec, settings: MediumSettings, path: FieldPath): MediumSpec {
  const other = spec.kind === "line" ? "bus" : "line";
  const misplaced = ONLY_FOR[other].find((field) => settings[field] !== undefined);
  if (misplaced)
    throw new FieldProblem([...path, misplaced], `is for a ${other}, and this is a ${spec.kind}; remove it`);
  if (settings.format && !spec.framing.format) {
    throw new FieldProblem([...path, "format"], "is for a medium of plain UARTs, and this is not one; remove it");
  }
  const common = {
    framing: settings.format ? uartFraming(settings.format) : spec.framing,
    bitRate: settings.bitRate ?? spec.bitRate,
    bitErrorRate: settings.bitErrorRate ?? spec.bitErrorRate,
    burstLength: settings.burstLength ?? spec.burstLength,
  };
  if (spec.kind === "line") {
    return { ...spec, ...common, delayNs: settings.delay ?? spec.delayNs, duplex: settings.duplex ?? spec.duplex };
  }
  const nodes = spec.taps.map((tap) => tap.node);
  const positions = new Map(
    Object.entries(settings.positions ?? {}).map(([node, position]) => [
      matchName(node, nodes, "node", [...path, "positions", node]),
      position,
    ]),
  );
  return {
    ...spec,
    ...common,
    carrierLatencyNs: settings.carrierLatency ?? spec.carrierLatencyNs,
    repeaterDelayNs: settings.repeaterDelay ?? spec.repeaterDelayNs,
    taps: spec.taps.map((tap) => ({ ...tap, position: positions.get(tap.node) ?? tap.position })),
  };
}

/** Every setting in force, so that a record does not depend on a later release's defaults. */
export function settingsOf(spec: MediumSpec): MediumSettings {
  const { bitRate, framing, bitErrorRate, burstLength } = spec;
  const format = FORMAT_PATTERN.test(framing.format ?? "") ? framing.format : undefined;
  const common = { bitRate, format, bitErrorRate, burstLength };
  if (spec.kind === "line") return { ...common, delay: spec.delayNs, duplex: spec.duplex };
  const positions = Object.fromEntries(spec.taps.map((tap) => [tap.node, tap.position ?? 0]));
  return { ...common, carrierLatency: spec.carrierLatencyNs, repeaterDelay: spec.repeaterDelayNs, positions };
}
