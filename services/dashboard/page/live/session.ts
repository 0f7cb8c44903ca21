/** One run of one network, as far as the page has heard of it. */
import { messageOf } from "../../../../shared/kernel/errors.ts";
import type { JsonObject } from "../../../../shared/kernel/json.ts";
import type { Outline, Sample } from "../../../../shared/report/model.ts";
import { type Buffers, emptyBuffers, retain, withSample } from "../../../../shared/report/retention.ts";
import type { NetworkUpdate } from "../../updates.ts";
import type { Past } from "../wire/past.ts";
import { ask, NO_ANSWER, pathOf, viewerOf } from "./client.ts";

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

/** Of the runs that have ended, which can still be looked through once their lab has closed. */
const finalSessions = new Map<string, Session>();

/** Asked for once a run. */
export async function outlineOf(network: string, run: string, signal: AbortSignal): Promise<Outline> {
  const known = outlines.get(network);
  if (known?.run === run) return known.outline;
  const outline = await ask<Outline>(pathOf(network, "outline"), undefined, signal);
  outlines.set(network, { run, outline });
  return outline;
}

export function extended(past: Past, { entries, gap, status }: NetworkUpdate): Past {
  if (entries.length === 0 && status.t <= past.toNs) return past;
  const buffers = Object.fromEntries(
    Object.entries(past.buffers).map(([sort, buffer]) => [sort, [...buffer]]),
  ) as Buffers;
  // After a gap comes all that the server keeps. Starting afresh keeps our buffer in step with the server's.
  if (gap) buffers.traffic = [];
  let gaps = gap ? [{ ...gap, fromNs: 0 }] : past.gaps;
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
  const query = new URLSearchParams({ ...position, ...viewerOf(network, last?.status.state === "ended") });
  let update: NetworkUpdate;
  try {
    update = await ask<NetworkUpdate>(pathOf(network, `update?${query}`), undefined, signal);
  } catch (error) {
    const final = finalSessions.get(network);
    if (final && messageOf(error) === NO_ANSWER) return final;
    throw error;
  }
  const before = last?.run === update.run ? last : undefined;
  const { entries, gap: _gap, ...rest } = update;
  const session = {
    ...rest,
    outline: await outlineOf(network, update.run, signal),
    past: extended(before?.past ?? NOTHING, update),
    samples: update.samples.reduce<readonly Sample[]>(withSample, before?.samples ?? []),
    senders: new Set(entries.flatMap(({ event }) => (event.type === "frame" ? event.from : []))),
  };
  if (update.status.state === "ended") finalSessions.set(network, { ...session, senders: new Set() });
  else finalSessions.delete(network);
  return session;
}
