/** Why a live network is slow, as the command line and the page say it. */
import type { NetworkStatus } from "./control.ts";

const formatRoundTrip = (ms: number) => `${ms < 10 ? ms.toFixed(1) : Math.round(ms)} ms`;

export const roundTripsText = ({ nodes }: NetworkStatus) =>
  nodes.flatMap(({ name, roundTripMs: ms }) => (ms === undefined ? [] : `${name} ${formatRoundTrip(ms)}`)).join(", ");

export function heldBackText({ speed, nodes, heldBackBy }: NetworkStatus): string | undefined {
  if (!heldBackBy) return undefined;
  const { node, share } = heldBackBy;
  const roundTrip = formatRoundTrip(nodes.find(({ name }) => name === node)?.roundTripMs ?? 0);
  const reached = `runs at speed ${Number(heldBackBy.speed.toPrecision(2))}, not ${speed}`;
  return `${reached}: it waits ${Math.round(100 * share)}% of the time for ${node}, whose round trip is ${roundTrip}`;
}
