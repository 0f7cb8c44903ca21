/** Whether a live network is well, as `status --check`, `/healthz`, the metrics and the page judge it. */

import { printableLine } from "../text/printable.ts";
import type { NetworkStatus } from "./control.ts";

/** Its figures have never been heard, so they are not even old. */
export const hasNoFigures = ({ instance }: NetworkStatus) => instance === "";

/** A dashboard of an earlier release sets no `stale`. */
export const isStale = (status: NetworkStatus) => status.stale === true || hasNoFigures(status);

export const nodeFailures = ({ nodes }: NetworkStatus) => nodes.flatMap(({ failure }) => failure ?? []);

export const workingNodes = ({ nodes }: NetworkStatus) =>
  nodes.filter(({ state, failure }) => state === "on" && failure === undefined);

export function staleText({ ageMs }: NetworkStatus): string {
  return `stale figures${ageMs === undefined ? "" : `, last heard ${Math.round(ageMs / 1000)} s ago`}`;
}

/** A pause, a fault and a violation belong to the experiment, and leave its lab well. */
export function networkCauses(status: NetworkStatus): string[] {
  const { network, state, abandoned, waitingFor } = status;
  const end = abandoned === undefined ? "has ended" : `was abandoned: ${abandoned}`;
  const causes = [
    ...(state === "ended" || abandoned !== undefined ? [`${network} ${end}`] : []),
    ...(state === "waiting" || waitingFor.length > 0
      ? [`${network} is waiting for ${waitingFor.join(", ") || "its run to start"}`]
      : []),
    ...(status.stale && !hasNoFigures(status) ? [`${network} has ${staleText(status)}`] : []),
    ...(isStale(status) ? [] : nodeFailures(status).map((failure) => `${network}: ${failure}`)),
  ];
  return causes.map(printableLine);
}
