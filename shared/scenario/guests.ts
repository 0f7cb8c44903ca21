/** What the engine, the checks and campaigns know of a node's guest, whatever its kind. */
import type { GuestTraits } from "../kernel/guest.ts";
import type { ScenarioNode } from "./scenario-node.ts";

export type GuestSeat = Pick<ScenarioNode, "name" | "type" | "settings" | "exec">;

interface Seats {
  readonly nodes: readonly GuestSeat[];
}

export function guestOf({ type, settings, exec }: GuestSeat): GuestTraits | undefined {
  if (!exec) return type.firmware?.(settings);
  const { port, direction, prints, never, recovers } = exec;
  return { port, enablePin: direction === "rts" ? "RTS" : undefined, prints, never, recovers };
}

export const hasGuest = (node: GuestSeat) => node.exec !== undefined || hasFirmware(node);

export const hasFirmware = ({ type }: GuestSeat) => type.firmware !== undefined;

export const hasGuests = ({ nodes }: Seats) => nodes.some(hasGuest);

/** The names of the nodes that have a guest. */
export const guestNodes = ({ nodes }: Seats) => nodes.filter(hasGuest).map(({ name }) => name);

export const firmwareNodes = ({ nodes }: Seats) => nodes.filter(hasFirmware).map(({ name }) => name);
