import type { NetworkStatus } from "../../../../shared/lab/control.ts";
import { counted } from "../common/format.ts";
import { Badge, type Tone } from "../common/parts.tsx";

/** The worst thing that can be said of a network. */
export function healthOf({ state, nodes, faults, violations, checks, abandoned }: NetworkStatus): {
  tone: Tone;
  text: string;
} {
  const absent = nodes.filter((node) => node.state === "absent").length;
  if (abandoned !== undefined) return { tone: "bad", text: "abandoned" };
  if (state === "waiting") return { tone: "warn", text: "waiting" };
  if (violations.unknown > 0) return { tone: "bad", text: counted(violations.unknown, "violation") };
  if (absent > 0) return { tone: "bad", text: `${counted(absent, "node")} lost` };
  if (state !== "running") return { tone: "idle", text: state };
  if (faults.length > 0) return { tone: "warn", text: counted(faults.length, "fault") };
  if (checks?.skipped.length) return { tone: "warn", text: `${counted(checks.skipped.length, "check")} skipped` };
  if (checks?.leftOut) return { tone: "warn", text: "partly checked" };
  return { tone: "good", text: "healthy" };
}

export function Health({ status }: { status: NetworkStatus }) {
  const { tone, text } = healthOf(status);
  return <Badge tone={tone}>{text}</Badge>;
}
