import type { NetworkStatus } from "../../../lab/control.ts";
import { counted } from "../common/format.ts";
import { Badge, type Tone } from "../common/parts.tsx";

/** The worst thing that can be said of a network. */
export function healthOf({ state, nodes, faults, violations }: NetworkStatus): { tone: Tone; text: string } {
  const absent = nodes.filter((node) => node.state === "absent").length;
  if (state === "waiting") return { tone: "warn", text: "waiting" };
  if (violations.unknown > 0) return { tone: "bad", text: counted(violations.unknown, "violation") };
  if (absent > 0) return { tone: "bad", text: `${counted(absent, "node")} lost` };
  if (state !== "running") return { tone: "idle", text: state };
  return faults.length > 0
    ? { tone: "warn", text: counted(faults.length, "fault") }
    : { tone: "good", text: "healthy" };
}

export function Health({ status }: { status: NetworkStatus }) {
  const { tone, text } = healthOf(status);
  return <Badge tone={tone}>{text}</Badge>;
}
