import type { NetworkStatus } from "../../../../shared/lab/control.ts";
import { formatRoundTrip } from "../../../../shared/text/pace.ts";

/** Nothing for a lab in one process, whose steps make no trip. */
export function RoundTrips({ status: { nodes, stale } }: { status: NetworkStatus }) {
  const times = nodes.flatMap(({ name, roundTripMs: ms }) =>
    ms === undefined ? [] : `${name} ${formatRoundTrip(ms)}`,
  );
  return times.length > 0 && !stale ? <p class="muted round-trips">Round trips: {times.join(", ")}</p> : null;
}
