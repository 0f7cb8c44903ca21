import { useRef } from "preact/hooks";
import { required } from "../../../../shared/kernel/assert.ts";
import { nextSession, type Session } from "./session.ts";

const CATCH_UP_LIMIT_MS = 10_000;

/** That node if the network has it, or else the first. */
export function nodeNamed(picked: string | null, session: Session | undefined): string {
  const nodes = session?.outline.nodes;
  return nodes ? ((nodes.find(({ name }) => name === picked) ?? nodes[0])?.name ?? "") : (picked ?? "");
}

/** The poll and a console both ask for news. They take turns, since each update goes on from the one before. */
export function useLatestSession(network: string, picked: string | null) {
  const held = useRef<{ picked: string | null; session?: Session; turn?: Promise<unknown> }>({ picked }).current;
  held.picked = picked;
  const fetch = (signal: AbortSignal) => {
    const next = Promise.allSettled([held.turn]).then(async () => {
      held.session = await nextSession(network, nodeNamed(held.picked, held.session), held.session, signal);
      return held.session;
    });
    held.turn = next;
    return next;
  };
  // The poll tells the user of any trouble.
  const catchUp = () => fetch(AbortSignal.timeout(CATCH_UP_LIMIT_MS)).catch(() => required(held.session, "a session"));
  return { fetch, catchUp };
}
