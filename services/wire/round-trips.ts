import { MILLISECOND, type Ns } from "../../shared/kernel/time.ts";
import type { Waits } from "../../shared/lab/live-link.ts";

const WINDOW_MS = 2000;

/** The weight of the newest step in a node's running mean, as in TCP's estimate of its round trip. */
const NEWEST_WEIGHT = 1 / 8;

interface NodeTimes {
  meanMs: number;
  /** The time spent waiting for this node in the present window. */
  waitedMs: number;
}

/** How long each node takes to answer a step, and for which the wire service waits most. It reads no clock. */
export class RoundTrips {
  readonly #nodes = new Map<string, NodeTimes>();
  #window: { readonly fromMs: number; readonly fromNs: Ns } | undefined;
  #latest: { readonly waits: Waits; readonly atMs: number } | undefined;

  add(node: string, t: Ns, sentAtMs: number, nowMs: number): void {
    const tookMs = nowMs - sentAtMs;
    const times = this.#nodes.get(node) ?? { meanMs: tookMs, waitedMs: 0 };
    this.#nodes.set(node, times);
    times.meanMs += NEWEST_WEIGHT * (tookMs - times.meanMs);
    times.waitedMs += tookMs;
    this.#window ??= { fromMs: sentAtMs, fromNs: t };
    const lengthMs = nowMs - this.#window.fromMs;
    if (lengthMs < WINDOW_MS) return;
    const all = [...this.#nodes].sort(([, a], [, b]) => b.waitedMs - a.waitedMs);
    const [slowest, { waitedMs }] = all[0] ?? [node, times];
    const waits = {
      node: slowest,
      share: waitedMs / lengthMs,
      allShare: all.reduce((sum, [, each]) => sum + each.waitedMs, 0) / lengthMs,
      speed: (t - this.#window.fromNs) / MILLISECOND / lengthMs,
    };
    this.#latest = { waits, atMs: nowMs };
    this.#window = { fromMs: nowMs, fromNs: t };
    for (const [, each] of all) each.waitedMs = 0;
  }

  meanMs(node: string): number | undefined {
    return this.#nodes.get(node)?.meanMs;
  }

  /** The waits in the last whole window, if that ended recently. */
  waits(nowMs: number): Waits | undefined {
    return this.#latest && nowMs - this.#latest.atMs < 2 * WINDOW_MS ? this.#latest.waits : undefined;
  }
}
