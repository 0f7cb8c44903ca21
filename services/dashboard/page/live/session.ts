/** One run of one network, as far as the page has heard of it. */
import type { JsonObject } from "../../../../shared/kernel/json.ts";
import type { Outline, Sample } from "../../../../shared/report/model.ts";
import { type Buffers, emptyBuffers, retain, withSample } from "../../../../shared/report/retention.ts";
import type { NetworkUpdate } from "../../updates.ts";
import type { Past } from "../wire/past.ts";
import { ask, pathOf } from "./client.ts";

export interface Session extends Omit<NetworkUpdate, "entries" | "gap"> {
  readonly outline: Outline;
  readonly past: Past;
  /** The nodes that sent a frame since the update before. */
  readonly senders: ReadonlySet<string>;
}

/** Gives the lab a command or a fault. The page tells the user if that fails. */
export type Act = (action: JsonObject) => void;

const NOTHING: Past = { buffers: emptyBuffers(), gaps: [], fromNs: 0, toNs: 0 };

const outlines = new Map<string, { run: string; outline: Outline }>();

/** Asked for once a run. */
export async function outlineOf(network: string, run: string, signal: AbortSignal): Promise<Outline> {
  const known = outlines.get(network);
  if (known?.run === run) return known.outline;
  const outline = await ask<Outline>(pathOf(network, "outline"), undefined, signal);
  outlines.set(network, { run, outline });
  return outline;
}

function extended(past: Past, { entries, gap, status }: NetworkUpdate): Past {
  if (entries.length === 0 && status.t <= past.toNs) return past;
  const buffers = Object.fromEntries(
    Object.entries(past.buffers).map(([sort, buffer]) => [sort, [...buffer]]),
  ) as Buffers;
  let gaps = gap ? [...past.gaps, gap] : past.gaps;
  let toNs = Math.max(past.toNs, status.t);
  for (const entry of entries) {
    const forgotten = retain(buffers, entry)?.at(-1)?.event.t;
    toNs = Math.max(toNs, entry.event.t);
    if (forgotten === undefined || buffers.traffic.at(-1) !== entry) continue;
    gaps = [{ fromNs: 0, toNs: forgotten }, ...gaps.filter((each) => each.toNs > forgotten)];
  }
  return { buffers, gaps, fromNs: 0, toNs };
}

export async function nextSession(
  network: string,
  node: string,
  last: Session | undefined,
  signal: AbortSignal,
): Promise<Session> {
  const position = { run: last?.run ?? "", cursor: `${last?.cursor ?? 0}`, seenNs: `${last?.past.toNs ?? 0}`, node };
  const update = await ask<NetworkUpdate>(
    pathOf(network, `update?${new URLSearchParams(position)}`),
    undefined,
    signal,
  );
  const before = last?.run === update.run ? last : undefined;
  const { entries, gap: _gap, ...rest } = update;
  return {
    ...rest,
    outline: await outlineOf(network, update.run, signal),
    past: extended(before?.past ?? NOTHING, update),
    samples: update.samples.reduce<readonly Sample[]>(withSample, before?.samples ?? []),
    senders: new Set(entries.flatMap(({ event }) => (event.type === "frame" ? event.from : []))),
  };
}
