import type { NetworkStatus } from "../../../../shared/lab/control.ts";
import { hasNoFigures, isStale, networkCauses, nodeFailures, staleText } from "../../../../shared/lab/health.ts";
import { doubtOf } from "../../../../shared/text/coverage.ts";
import { counted } from "../common/format.ts";
import { Badge, type Tone } from "../common/parts.tsx";

interface Standing {
  readonly tone: Tone;
  readonly text: string;
}

const doubtIn = ({ violations: { known }, checks, ending }: NetworkStatus) =>
  doubtOf({ known, checks, warnings: ending?.warnings, isRunning: !ending });

function finalStanding(status: NetworkStatus): Standing {
  const { violations, ending } = status;
  const over = ending?.finished === false ? "stopped" : "ended";
  if (violations.unknown > 0) return { tone: "bad", text: `${over}: ${counted(violations.unknown, "violation")}` };
  const doubt = ending?.finished ? doubtIn(status) : "no verdict";
  return doubt ? { tone: "warn", text: `${over}: ${doubt}` } : { tone: "good", text: "ended: checks held" };
}

/** A network's badge, which names its gravest trouble. */
export function healthOf(status: NetworkStatus): Standing {
  const { state, nodes, faults, violations, abandoned } = status;
  const failed = nodeFailures(status).length;
  const absent = nodes.filter((node) => node.state === "absent").length;
  if (abandoned !== undefined) return { tone: "bad", text: "abandoned" };
  if (state === "ended") return finalStanding(status);
  if (status.stale && !hasNoFigures(status)) return { tone: "bad", text: "stale" };
  if (failed > 0) return { tone: "bad", text: `${counted(failed, "node")} failed` };
  if (violations.unknown > 0) return { tone: "bad", text: counted(violations.unknown, "violation") };
  if (state === "waiting") return { tone: "warn", text: "waiting" };
  if (absent > 0) return { tone: "bad", text: `${counted(absent, "node")} lost` };
  if (networkCauses(status).length > 0) return { tone: "warn", text: "waiting" };
  if (state === "paused") return { tone: "idle", text: state };
  const doubt = faults.length > 0 ? counted(faults.length, "fault") : doubtIn(status);
  return doubt ? { tone: "warn", text: doubt } : { tone: "good", text: "healthy" };
}

/** What the page has is stale too while its own server does not answer. But an ended run's figures are final. */
export function staleIf<Holder extends { status: NetworkStatus }>(trouble: unknown, holder: Holder): Holder {
  const { status } = holder;
  if (status.state === "ended") return { ...holder, status: { ...status, stale: false, waitingFor: [] } };
  return trouble ? { ...holder, status: { ...status, stale: true, ageMs: undefined } } : holder;
}

/** What is wrong with a network, in sentences that name at most that many nodes each. */
export function noticesOf(status: NetworkStatus, most: number): string[] {
  const { waitingFor, stale } = status;
  return [
    ...(waitingFor.length > 0 ? [`Waiting for ${waitingFor.slice(0, most).join(", ")}.`] : []),
    ...(stale && !hasNoFigures(status) ? [`These are ${staleText(status)}.`] : []),
    ...(isStale(status) ? [] : nodeFailures(status).slice(0, most)).map((failure) => `Failed: ${failure}.`),
  ];
}

export function Health({ status }: { status: NetworkStatus }) {
  const { tone, text } = healthOf(status);
  return <Badge tone={tone}>{text}</Badge>;
}
