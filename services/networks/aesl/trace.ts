/** How the checks, metrics and figures read the laboratory's trace. */

import { MASTER_PORT, SLAVE_PORT } from "../../../shared/bitbus/bus.ts";
import { byteOf } from "../../../shared/bitbus/checks/stations.ts";
import { FLAG } from "../../../shared/bitbus/message.ts";
import { fromPackedHex } from "../../../shared/kernel/bytes.ts";
import type { Ns } from "../../../shared/kernel/time.ts";
import type { FrameEvent, TraceEvent } from "../../../shared/kernel/trace.ts";
import type { PlannedNode, RunContext } from "../../../shared/network/definition.ts";
import type { MasterSettings } from "./master/settings.ts";
import { type FunctionName, functionNumbered, parsePacket } from "./protocol.ts";

/** Where a frame's data begins: after its address and control bytes, and the five bytes of the message's header. */
const DATA_AT = 7;

/** The order that a frame carries to a station's extension, if it carries one. */
export function orderIn(event: TraceEvent): { station: number; name: FunctionName } | undefined {
  if (event.type !== "frame" || event.bytes.length < 18 || byteOf(event, 1) & 1) return undefined;
  const isOrder = (byteOf(event, 3) & (FLAG.reply | FLAG.destinationExtension)) === FLAG.destinationExtension;
  const name = isOrder ? functionNumbered(byteOf(event, 5) & 0x0f) : undefined;
  return name && { station: byteOf(event, 0), name };
}

/** The segment and the mailbox that such an order names, each nil if it names none. */
export function tokensIn({ bytes }: FrameEvent, name: FunctionName): number[] {
  const packet = parsePacket(name, "order", fromPackedHex(bytes.slice(2 * DATA_AT, 2 * (DATA_AT + 4))));
  return packet ? [packet.segment, packet.mailbox] : [];
}

type Wiring = Pick<RunContext, "nodes" | "media">;

/** A user's node type has any name, so a node's role is known by its port. */
function nodesAt<Settings>({ nodes, media }: Wiring, port: string): PlannedNode<Settings>[] {
  const names = new Set(media.bus?.taps.filter((tap) => tap.port === port).map(({ node }) => node));
  return nodes.filter(({ name }) => names.has(name)) as PlannedNode<Settings>[];
}

export const masterOf = (wiring: Wiring) => nodesAt<MasterSettings>(wiring, MASTER_PORT)[0];

/** Each station's number, by the name of its node. */
export function stationNumbers(wiring: Wiring): Map<string, number> {
  const stations = nodesAt<{ address: number }>(wiring, SLAVE_PORT);
  return new Map(stations.map(({ name, settings }) => [name, settings.address]));
}

/** Follows which stations have answered the master, for the checks that two at one number would break. */
export class Rivals {
  readonly #numbers: ReadonlyMap<string, number>;
  readonly #heardAtNs = new Map<string, Ns>();

  constructor(numbers: ReadonlyMap<string, number>) {
    this.#numbers = numbers;
  }

  event(event: TraceEvent): void {
    if (event.type === "frame") this.#heardAtNs.set(event.from, event.t);
  }

  /**
   * Gives the weakness that excuses a failure if two stations have answered at one number since `sinceNs`, because both
   * then took the master's orders.
   */
  weaknessAt(station: unknown, sinceNs: Ns = 0): string | undefined {
    const answering = [...this.#numbers].filter(
      ([node, number]) => number === station && (this.#heardAtNs.get(node) ?? -1) >= sinceNs,
    );
    return answering.length > 1 ? "shared-address" : undefined;
  }
}
