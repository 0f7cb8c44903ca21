/**
 * Learns a program's habit from its frames in a run without faults: either it keeps sending unasked, or it answers when
 * asked. A campaign then requires the same of it after the faults.
 */
import { type Burst, GuestTraffic } from "../../shared/engine/guest-traffic.ts";
import { MILLISECOND, type Ns } from "../../shared/kernel/time.ts";
import type { TraceEvent } from "../../shared/kernel/trace.ts";
import type { ScenarioNode } from "../../shared/scenario/scenario-node.ts";

/** These four values are our own choice. A program must do something this often for it to count as a habit. */
const TIMES_FOR_A_HABIT = 3;
/** A program that waits this long after hearing a frame is sending by its own clock, and not in answer. */
const UNPROMPTED_NS = 250 * MILLISECOND;
const PAUSES_TO_HAVE_STOPPED = 2;
const MAX_ASKS = 4;

export interface Habit {
  /** The first bytes, in hex, of the frames that it answers. This is missing for a program that sends unasked. */
  readonly asks?: readonly string[];
  readonly longestPauseNs: Ns;
}

const median = (values: readonly number[]) => values.toSorted((a, b) => a - b)[values.length >> 1] ?? Infinity;

/** For each burst of one side, the time since the other side last sent. */
function waitsOf(bursts: readonly Burst[], isOfSide: (burst: Burst) => boolean): Ns[] {
  let heardNs = -Infinity;
  return bursts.flatMap((burst) => {
    if (isOfSide(burst)) return burst.startNs - heardNs;
    heardNs = burst.endNs;
    return [];
  });
}

/**
 * Whether this side usually waits longer before it sends than the other does. If so, it is the one that sets the pace.
 */
function waitsLonger(bursts: readonly Burst[], isOfSide: (burst: Burst) => boolean): boolean {
  return median(waitsOf(bursts, isOfSide)) > median(waitsOf(bursts, (burst) => !isOfSide(burst)));
}

/** The burst that begins the first exchange. A greeting that a device sends once at power-on is passed over. */
function opening(bursts: readonly Burst[]): Burst | undefined {
  const [first] = bursts;
  const isSameSender = ({ from, isOwn }: Burst) => from === first?.from && isOwn === first.isOwn;
  const recurs = bursts.some((burst) => burst !== first && isSameSender(burst) && burst.length === first?.length);
  return recurs || waitsLonger(bursts, isSameSender) ? first : (bursts.find((burst) => !isSameSender(burst)) ?? first);
}

function sendsUnasked(bursts: readonly Burst[]): boolean {
  if (opening(bursts)?.isOwn) return true;
  const isOwn = (burst: Burst) => burst.isOwn;
  const own = bursts.filter(isOwn).length;
  const keepsOwnTime = median(waitsOf(bursts, isOwn)) >= UNPROMPTED_NS;
  return keepsOwnTime && (waitsLonger(bursts, isOwn) || own > TIMES_FOR_A_HABIT * (bursts.length - own));
}

function commonStart(heads: readonly string[]): string {
  let [start = ""] = heads;
  while (!heads.every((head) => head.startsWith(start))) start = start.slice(0, -2);
  return start;
}

/** The heads of the frames that the program always answered or, if those all differ, the bytes that they begin with. */
function asksOf(bursts: readonly Burst[]): string[] {
  // The last frame is left out, since the run may have ended before its answer. So are those that the program missed
  // while it started.
  const since = Math.max(0, bursts.findIndex(({ isOwn }) => isOwn) - 1);
  const heard = bursts
    .slice(since, -1)
    .flatMap(({ isOwn, head }, index) => (isOwn ? [] : { head, isAnswered: bursts[since + index + 1]?.isOwn }));
  const answered = heard.filter(({ isAnswered }) => isAnswered).map(({ head }) => head);
  const ignored = [...new Set(heard.filter(({ isAnswered }) => !isAnswered).map(({ head }) => head))];
  const counts = new Map<string, number>();
  for (const head of answered) counts.set(head, (counts.get(head) ?? 0) + 1);
  const isSure = (start: string) => !ignored.some((head) => head.startsWith(start));
  const usual = [...counts].filter(([head, count]) => count >= TIMES_FOR_A_HABIT && isSure(head));
  if (usual.length > 0)
    return usual
      .sort((a, b) => b[1] - a[1])
      .slice(0, MAX_ASKS)
      .map(([head]) => head);
  return answered.length >= TIMES_FOR_A_HABIT ? [commonStart(answered)].filter(isSure) : [];
}

export class HabitLearner {
  readonly node: string;
  hasExited = false;
  readonly #traffic: GuestTraffic;
  readonly #bursts: Burst[] = [];
  #sent = 0;
  #sentNs: Ns | undefined;
  #longestPauseNs = 0;

  constructor(node: ScenarioNode) {
    this.node = node.name;
    this.#traffic = new GuestTraffic(node);
  }

  event(event: TraceEvent): void {
    if (event.type === "note" && event.node === this.node && event.what === "exited") this.hasExited = true;
    const burst = event.type === "frame" ? this.#traffic.add(event) : undefined;
    if (burst && burst !== this.#bursts.at(-1)) this.#bursts.push(burst);
    if (!burst?.isOwn) return;
    this.#longestPauseNs = Math.max(this.#longestPauseNs, event.t - (this.#sentNs ?? event.t));
    this.#sentNs = event.t;
    this.#sent++;
  }

  /** A program that has exited or fallen silent without any fault has no habit, since it may be meant to stop. */
  habit(nowNs: Ns): Habit | undefined {
    const longestPauseNs = this.#longestPauseNs;
    const hasStopped = nowNs - (this.#sentNs ?? -Infinity) > PAUSES_TO_HAVE_STOPPED * longestPauseNs;
    if (this.hasExited || hasStopped || this.#sent < TIMES_FOR_A_HABIT) return undefined;
    if (sendsUnasked(this.#bursts)) return { longestPauseNs };
    const asks = asksOf(this.#bursts);
    return asks.length > 0 ? { asks, longestPauseNs } : undefined;
  }
}
