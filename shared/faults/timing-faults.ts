import { duration } from "../fields/fields.ts";
import { MAX_DRIFT_PPM } from "../kernel/crystal.ts";
import { type Ns, SECOND } from "../kernel/time.ts";
import type { FaultEvent, FrameEvent, TraceEvent } from "../kernel/trace.ts";

/** Each kind of fault that acts on time, and the field that gives its size. */
const SIZE_FIELD = { batch: "window", delay: "by", drift: "ppm" } as const;

type Kind = keyof typeof SIZE_FIELD;

const KEPT_ENDED = 64;

/** Frames that were queued before a delay began have left within this time, unless an earlier delay holds them. */
const QUEUE_DRAINS_NS = 2 * SECOND;

const anyDuration = duration();

interface Spell {
  readonly kind: Kind;
  readonly node: unknown;
  /** `undefined` for all of the node's media. */
  readonly medium: string | undefined;
  /** In nanoseconds, or for a drift as a share of the clock's rate. */
  readonly size: number;
  /** For a delay: the frames yet to be held back, and when one last was. */
  left: number;
  actedAtNs: Ns;
  endNs: Ns;
}

const sum = (sizes: readonly number[]) => sizes.reduce((total, size) => total + size, 0);

/**
 * By how much faults have put each node's timing out. A frame's marks come only once it has been sent, and a node may
 * time out before that. A check sets these sizes against the time that its protocol has to spare, so that a fault
 * which is too small to matter excuses nothing.
 */
export class TimingFaults {
  #spells: Spell[] = [];

  event(event: TraceEvent): void {
    if (event.type === "fault") this.#fault(event);
    else if (event.type === "frame" && this.#spells.length > 0 && !event.stray) this.#frame(event);
  }

  /** The longest that the node's adapter has held what it heard, at any time since. */
  batchNs(sinceNs: Ns, medium: string, node: string | undefined): Ns {
    return this.#total("batch", sinceNs, node, medium);
  }

  /** The longest that a frame of the node's has been held back since, or may be at present. */
  delayNs(sinceNs: Ns, medium: string, node: string | undefined): Ns {
    return this.#total("delay", sinceNs, node, medium);
  }

  /** The most that both have added to an exchange between these nodes. */
  lagNs(sinceNs: Ns, medium: string, nodes: readonly (string | undefined)[]): Ns {
    return sum(nodes.map((node) => this.batchNs(sinceNs, medium, node) + this.delayNs(sinceNs, medium, node)));
  }

  /** The most by which a span that the node has timed since may be too long or too short. */
  errorNs(sinceNs: Ns, node: string | undefined, spanNs: Ns): Ns {
    const drift = Math.min(MAX_DRIFT_PPM / 1e6, this.#total("drift", sinceNs, node));
    return Math.ceil((spanNs * drift) / (1 - drift));
  }

  #total(kind: Kind, sinceNs: Ns, node: string | undefined, medium?: string): number {
    if (this.#spells.length === 0) return 0;
    return this.#spells
      .filter((spell) => spell.kind === kind && spell.node === node && spell.endNs >= sinceNs)
      .filter((spell) => (spell.medium ?? medium) === medium)
      .reduce((total, { size }) => total + size, 0);
  }

  #waitingDelays(): Spell[] {
    return this.#spells.filter(({ kind, endNs }) => kind === "delay" && endNs === Infinity);
  }

  #fault(event: FaultEvent): void {
    if (event.fault === "heal") this.#heal(event);
    if (!Object.hasOwn(SIZE_FIELD, event.fault)) return;
    const { t, medium } = event;
    const kind = event.fault as Kind;
    const node = event.node ?? event.from;
    const given = event[SIZE_FIELD[kind]];
    const size = kind === "drift" ? Math.abs(Number(given)) / 1e6 : anyDuration.parse(given);
    if (event.phase === "start") {
      const forgotten = new Set(this.#spells.filter(({ endNs }) => endNs < t).slice(0, -KEPT_ENDED));
      this.#spells = this.#spells.filter((spell) => !forgotten.has(spell));
      this.#spells.push({ kind, node, medium, size, left: Number(event.count ?? 1), actedAtNs: t, endNs: Infinity });
      return;
    }
    const ended = this.#spells
      .filter((spell) => spell.kind === kind && spell.node === node && spell.medium === medium)
      .find((spell) => spell.size === size && spell.endNs === Infinity);
    if (ended) ended.endNs = t;
  }

  /** A heal forgets the delays that are waiting, but a frame that is already held stays so. */
  #heal({ t, node, medium }: FaultEvent): void {
    for (const spell of this.#waitingDelays()) {
      if ((node ?? spell.node) === spell.node && (medium ?? spell.medium) === spell.medium)
        spell.endNs = t + spell.size;
    }
  }

  #frame({ t, start, medium, from, delayed }: FrameEvent): void {
    const waiting = this.#waitingDelays().filter((spell) => spell.node === from && spell.medium === medium);
    const [first] = waiting;
    if (delayed && first && --first.left === 0) first.endNs = t;
    for (const spell of waiting) {
      if (delayed) spell.actedAtNs = t;
      // The frame that it held never left: its sender lost power, or gave it up.
      else if (start > spell.actedAtNs + spell.size + QUEUE_DRAINS_NS) spell.endNs = t;
    }
  }
}
