import type { NetworkStatus } from "../../../../shared/lab/control.ts";
import { hasNoFigures, isStale, networkCauses, nodeFailures, staleText } from "../../../../shared/lab/health.ts";
import { counted } from "../common/format.ts";
import { Badge, type Tone } from "../common/parts.tsx";

/** The worst thing that can be said of a network. */
export function healthOf(status: NetworkStatus): { tone: Tone; text: string } {
  const { state, nodes, faults, violations, checks, abandoned } = status;
  const failed = nodeFailures(status).length;
  const absent = nodes.filter((node) => node.state === "absent").length;
  if (abandoned !== undefined) return { tone: "bad", text: "abandoned" };
  if (status.stale && !hasNoFigures(status) && state !== "ended") return { tone: "bad", text: "stale" };
  if (failed > 0) return { tone: "bad", text: `${counted(failed, "node")} failed` };
  if (state === "waiting") return { tone: "warn", text: "waiting" };
  if (violations.unknown > 0) return { tone: "bad", text: counted(violations.unknown, "violation") };
  if (absent > 0) return { tone: "bad", text: `${counted(absent, "node")} lost` };
  if (state !== "ended" && networkCauses(status).length > 0) return { tone: "warn", text: "waiting" };
  if (state !== "running") return { tone: "idle", text: state };
  if (faults.length > 0) return { tone: "warn", text: counted(faults.length, "fault") };
  if (checks?.skipped.length) return { tone: "warn", text: `${counted(checks.skipped.length, "check")} skipped` };
  if (checks?.leftOut) return { tone: "warn", text: "partly checked" };
  return { tone: "good", text: "healthy" };
}

/** What the page has of a network is stale too while its own server does not answer. */
export const staleIf = <Holder extends { status: NetworkStatus }>(trouble: unknown, holder: Holder): Holder =>
  trouble ? { ...holder, status: { ...holder.status, stale: true, ageMs: undefined } } : holder;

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
