import type { NodeLink } from "../kernel/step.ts";
import type { NetworkStatus } from "./control.ts";
import type { Speed } from "./pacer.ts";

/** A lag below this comes and goes with any burst of frames. */
const NOTABLE_LAG_MS = 200;

/** How the last few real seconds were spent. */
export interface Waits {
  /** The node that was waited for longest, and for what share of the time. */
  readonly node: string;
  readonly share: number;
  /** The share for all the nodes together. */
  readonly allShare: number;
  /** Virtual seconds to a real one. */
  readonly speed: number;
}

/** A link whose nodes come and go. A link to nodes in this process leaves most of these out. */
export interface LiveLink extends NodeLink {
  readonly missing?: readonly string[];
  readonly blockedBy?: string;
  readonly waits?: Waits;
  onChange?: () => void;
  start?(): void;
  changes?(absent: readonly string[]): ReadonlyMap<string, boolean>;
  roundTripMs?(node: string): number | undefined;
  failureOf?(node: string): string | undefined;
}

export const rounded = (value: number) => Number(value.toPrecision(3));

/** A node is to blame only while the network falls further behind and most of the time goes in waiting for nodes. */
export function heldBackBy(waits: Waits | undefined, wanted: Speed, lagMs: number): NetworkStatus["heldBackBy"] {
  if (!waits || wanted === "max" || lagMs < NOTABLE_LAG_MS || waits.speed >= wanted || waits.allShare < 0.5) return;
  return { node: waits.node, share: rounded(waits.share), speed: rounded(waits.speed) };
}
