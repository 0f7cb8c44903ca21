/** Stand-ins for a run's guests, which do what the journal says that those did. */
import type { Guest, GuestSite, GuestTurn, TurnCue } from "../kernel/guest.ts";
import type { Journal, JournalEntry } from "./journal.ts";

type TurnEntry = Extract<JournalEntry, { type: "program" }>;

/** One node's turns. Each node reads the journal for itself, so none has to keep turns for another. */
class Turns {
  next: TurnEntry | undefined;
  readonly #entries: Iterator<JournalEntry>;
  readonly #node: string;

  constructor(journal: Journal, node: string) {
    this.#entries = journal[Symbol.iterator]();
    this.#node = node;
    this.take();
  }

  take(): TurnEntry["turn"] {
    const turn = this.next?.turn ?? {};
    this.next = undefined;
    for (let read = this.#entries.next(); !read.done; read = this.#entries.next()) {
      if (read.value.type !== "program" || read.value.node !== this.#node) continue;
      this.next = read.value;
      break;
    }
    return turn;
  }
}

/** Repeats each journalled turn when its cue comes. It asks for a turn at every signal, so that it misses no cue. */
function cuedGuest(turns: Turns, { epoch, life }: GuestSite): Guest {
  const nextCue = () => {
    const cue = turns.next?.cue;
    return cue?.epoch === epoch && cue.life === life ? cue : undefined;
  };
  const cueAfter = ({ signals }: TurnCue) => {
    const cue = nextCue();
    return cue?.signals === signals && !cue.last ? cue : undefined;
  };
  return {
    resume({ nowNs }, given) {
      const cue = cueAfter(given);
      const isDue = cue && (cue.dueAt === undefined || (given.dueAt !== undefined && cue.dueAt <= nowNs));
      const events = isDue ? turns.take().events : undefined;
      return { events, wakeAt: cueAfter(given)?.dueAt, onInput: true, onSent: true, onCarrier: true };
    },
    stop: () => (nextCue()?.last ? turns.take() : {}),
    kill() {},
  };
}

/** Repeats a journal of release 0.2.0, which holds every turn, so it simply takes them in order. */
function uncuedGuest(turns: Turns): Guest {
  return {
    uncued: true,
    resume(): GuestTurn {
      const { events, wakeAt, waitsFor } = turns.next?.cue ? {} : turns.take();
      return { events, wakeAt, onInput: waitsFor !== undefined, onSent: waitsFor === "output" };
    },
    stop: () => ({}),
    kill() {},
  };
}

/**
 * The kind of stand-in is chosen at each power-on, since a run that an earlier release began may have turns of both
 * kinds.
 */
export function recordedGuests(journal: Journal): (site: GuestSite) => Guest {
  const byNode = new Map<string, Turns>();
  return (site) => {
    const turns = byNode.get(site.node) ?? new Turns(journal, site.node);
    byNode.set(site.node, turns);
    return turns.next && !turns.next.cue ? uncuedGuest(turns) : cuedGuest(turns, site);
  };
}
