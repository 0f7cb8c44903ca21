/** The page's requests to its server. */
import { createContext } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { messageOf } from "../../../../shared/kernel/errors.ts";
import type { ControlRequest } from "../../../../shared/lab/control.ts";

const POLL_LIMIT_MS = 10_000;
const RETRY_MS = 1000;

/** A hidden page still asks, or it would miss the end of a run whose lab then closes. */
const HIDDEN_EVERY_MS = 2000;

export const NO_ANSWER = "the lab does not answer";

export const LabIsAway = createContext(false);

/** `crypto.randomUUID` is missing over plain HTTP, off loopback. */
const PAGE = Math.random().toString(36).slice(2);

/** Part of each poll's query. A lab that is about to close waits until its viewers know that their runs have ended. */
export const viewerOf = (view: string, knowsEnd: boolean) => ({
  viewer: `${PAGE}.${view}`,
  ...(knowsEnd && { knowsEnd: "true" }),
});

/** A browser opens six connections to a host, and a command holds one until it ends. Polls need the rest. */
const MAX_AWAITED = 3;

export const pathOf = (network: string, rest: string) => `api/networks/${encodeURIComponent(network)}/${rest}`;

export async function fetchOrExplain(path: string, init?: RequestInit): Promise<Response> {
  const response = await fetch(path, init).catch((error: unknown) => {
    throw error instanceof TypeError ? new Error(NO_ANSWER) : error;
  });
  if (response.ok) return response;
  const { error } = await response.json().catch(() => ({ error: response.statusText }));
  throw new Error(error);
}

export async function ask<Value>(path: string, body?: object, signal?: AbortSignal): Promise<Value> {
  const post = body && { method: "POST", body: JSON.stringify(body), headers: { "content-type": "application/json" } };
  return (await (await fetchOrExplain(path, { ...post, signal })).json()).value;
}

const awaited = new Set<AbortController>();

export async function control<Value>(network: string, request: ControlRequest): Promise<Value> {
  const waiting = new AbortController();
  if (request.type === "act" && "do" in request.action) awaited.add(waiting);
  for (const oldest of [...awaited].slice(0, -MAX_AWAITED)) {
    oldest.abort(new Error("it is still going on; its result will be among the events, under Frames"));
  }
  return ask<Value>(pathOf(network, "control"), request, waiting.signal).finally(() => awaited.delete(waiting));
}

/**
 * Calls `poll` for as long as the component lives, seldom while the page is hidden and never twice at once, and
 * goes on after a failure. Gives the latest value, and what is wrong at present.
 */
export function usePolling<Value>(everyMs: number, poll: (signal: AbortSignal) => Promise<Value>) {
  const [state, setState] = useState<{ value?: Value; trouble?: string }>({});
  const latest = useRef(poll);
  latest.current = poll;
  useEffect(() => {
    let gone = false;
    let polledAtMs = -Infinity;
    let timer: ReturnType<typeof setTimeout>;
    const turn = async () => {
      let pauseMs = everyMs;
      try {
        if (!document.hidden || performance.now() - polledAtMs > HIDDEN_EVERY_MS) {
          polledAtMs = performance.now();
          setState({ value: await latest.current(AbortSignal.timeout(POLL_LIMIT_MS)) });
        }
      } catch (error) {
        setState(({ value }) => ({ value, trouble: messageOf(error) }));
        pauseMs = RETRY_MS;
      }
      if (!gone) timer = setTimeout(turn, pauseMs);
    };
    void turn();
    return () => {
      gone = true;
      clearTimeout(timer);
    };
  }, []);
  return state;
}
