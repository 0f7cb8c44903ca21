/** What a campaign strikes, and when. The seed fixes all of that, but not what the lab is doing at each moment. */
import { Random } from "../../../shared/kernel/random.ts";
import type { Blow, Part } from "./hosting.ts";

const BLOWS: readonly Blow[] = ["kill", "kill", "kill", "kill", "freeze", "cut"];
const FIRST_ROLES: readonly Part["role"][] = ["node", "wire", "broker"];
const MOST_AT_ONCE = 6;

/** A brief blow is over before anything notices. A long one outlasts a node's lease, and often a client's time-out. */
const BRIEF_MS = [0, 400] as const;
const LONG_MS = [2500, 6000] as const;

export interface Strike {
  readonly part: Part;
  readonly blow: Blow;
  /** From the start of the round. */
  readonly afterMs: number;
  readonly forMs: number;
}

export interface Round {
  readonly strikes: readonly Strike[];
  /**
   * The round starts just as a command is confirmed, which would expose one that was confirmed before it was stored.
   */
  readonly onConfirmation: boolean;
  /**
   * If set, the next round comes this soon, while the lab is still recovering. Otherwise it waits until the lab is
   * well.
   */
  readonly nextAfterMs: number | undefined;
}

export function* planRounds(seed: number, parts: readonly Part[], kills: number): Generator<Round> {
  const random = new Random(seed, "real chaos");
  for (let left = kills; left > 0; ) {
    const role = random.pick(FIRST_ROLES);
    const victims = new Set([random.pick(parts.filter((part) => part.role === role))]);
    const size = Math.min(left, parts.length, random.chance(0.3) ? 1 : random.int(2, MOST_AT_ONCE));
    while (victims.size < size) victims.add(random.pick(parts));
    left -= size;
    const strikes = [...victims].map((part, index) => {
      const blow = random.pick(BLOWS);
      const [shortestMs, longestMs] = random.chance(blow === "kill" ? 0.15 : 0.7) ? LONG_MS : BRIEF_MS;
      const afterMs = index === 0 || random.chance(0.5) ? 0 : random.int(0, 500);
      return { part, blow, afterMs, forMs: random.int(shortestMs, longestMs) };
    });
    const nextAfterMs = left > 0 && random.chance(0.3) ? random.int(0, 1500) : undefined;
    yield { strikes, onConfirmation: random.chance(0.7), nextAfterMs };
  }
}
