/** How the checks, metrics and figures read the laboratory's trace. */
import { byteOf } from "../../../shared/bitbus/checks/stations.ts";
import { FLAG } from "../../../shared/bitbus/message.ts";
import type { Ns } from "../../../shared/kernel/time.ts";
import type { TraceEvent } from "../../../shared/kernel/trace.ts";
import { nodesOfType, type Plan } from "../../../shared/network/definition.ts";
import type { MasterSettings } from "./master/settings.ts";
import { type FunctionName, functionNumbered } from "./protocol.ts";

/** The order that a frame carries to a station's extension, if it carries one. */
export function orderIn(event: TraceEvent): { station: number; name: FunctionName } | undefined {
  if (event.type !== "frame" || event.bytes.length < 18 || byteOf(event, 1) & 1) return undefined;
  const isOrder = (byteOf(event, 3) & (FLAG.reply | FLAG.destinationExtension)) === FLAG.destinationExtension;
  const name = isOrder ? functionNumbered(byteOf(event, 5) & 0x0f) : undefined;
  return name && { station: byteOf(event, 0), name };
}

export const masterOf = (plan: Pick<Plan, "nodes">) => nodesOfType<MasterSettings>(plan, "master")[0];

/** Each station's number, by the name of its node. */
export function stationNumbers(plan: Pick<Plan, "nodes">): Map<string, number> {
  const stations = nodesOfType<{ address: number }>(plan, "station");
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

  /** If two stations have answered at one number since then, both took the master's orders, and what follows is no bug. */
  weaknessAt(station: unknown, sinceNs: Ns = 0): string | undefined {
    const answering = [...this.#numbers].filter(
      ([node, number]) => number === station && (this.#heardAtNs.get(node) ?? -1) >= sinceNs,
    );
    return answering.length > 1 ? "shared-address" : undefined;
  }
}
