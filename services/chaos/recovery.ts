/**
 * How a campaign tests whether guests recover from its faults. A seed's run ends soon after the heal. Only if some
 * guest has not recovered by then is the run made again with a longer wait, so a generous time limit costs little.
 */
import { isFullHeal } from "../../shared/engine/program-recovers.ts";
import { Run } from "../../shared/engine/run.ts";
import { writeFields } from "../../shared/fields/parse.ts";
import { fromHex } from "../../shared/kernel/bytes.ts";
import { Crash } from "../../shared/kernel/crash.ts";
import { ProgramRefusal } from "../../shared/kernel/errors.ts";
import { formatDuration, MINUTE, type Ns } from "../../shared/kernel/time.ts";
import { guestOf, hasGuest, hasGuests } from "../../shared/scenario/guests.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { writeAction } from "../../shared/scenario/script.ts";
import { type RecoverySettings, recoverySettings, usualRecoveryNs } from "../../shared/scenario/verdict-settings.ts";
import { CountingLink } from "./counting-link.ts";
import { type Draft, type Drafts, timeOf, without } from "./drafts.ts";
import { HabitLearner } from "./habits.ts";

/** These four values are our own choice. Each wait is this many times as long as the last. */
const WAIT_GROWTH = 8;
/** The time limit is at least this many storms long, since a back-off that doubles never far exceeds the outage. */
const LIMIT_IN_STORMS = 4;
const LIMIT_IN_PAUSES = 10;
/** The run without faults stops after this many steps, by when a program has shown its habit. */
const MAX_CALM_STEPS = 50_000;

interface Requirements {
  readonly settings: Required<RecoverySettings>;
  /** The guests that keep running but show no habit, so that nothing can be required of them. */
  readonly unwatched: readonly string[];
}

const learnt = new WeakMap<Scenario, Map<Ns, Requirements>>();

function watchCalmRun(scenario: Scenario) {
  const learners = scenario.nodes.filter(hasGuest).map((node) => new HabitLearner(node));
  const link = new CountingLink(scenario);
  const run = new Run(scenario, link, learners);
  const isOver = () => link.steps > MAX_CALM_STEPS || learners.every(({ hasExited }) => hasExited);
  try {
    run.advanceNow(scenario.durationNs, isOver);
  } catch (error) {
    // The seeds meet it too, and report it.
    if (!(error instanceof ProgramRefusal || error instanceof Crash)) throw error;
  } finally {
    link.killGuests();
  }
  return learners.map((learner) => ({
    node: learner.node,
    hasExited: learner.hasExited,
    habit: learner.habit(run.now),
  }));
}

/** Gives nothing for a scenario without guests. */
export const recoveryOf = (drafts: Drafts) => (hasGuests(drafts.base) ? new Recovery(drafts) : undefined);

export class Recovery {
  readonly #drafts: Drafts;

  constructor(drafts: Drafts) {
    this.#drafts = drafts;
  }

  /** These are learnt from a run as long as a seed's, or from a longer one if some guest shows no habit in that. */
  get requirements(): Requirements {
    const { settleNs, soakNs = settleNs } = this.#drafts.exercise;
    const short = this.#learn(soakNs + settleNs);
    return short.unwatched.length > 0 ? this.#fromLongRun : short;
  }

  /** How long after the heal each further run ends. Only in the last can a guest fail for not having recovered. */
  get waitsNs(): Ns[] {
    const { settleNs } = this.#drafts.exercise;
    const { within, answers } = this.requirements.settings;
    // A guest that only answers needs the script's commands, and a seed's own run has none after the heal but the
    // probe. So for such a guest the first wait is short.
    const isUnasked = Object.keys(answers).length > 0 && this.#askingFrom(0).length > 0;
    const waits = [];
    for (let ns = 2 * settleNs * (isUnasked ? 1 : WAIT_GROWTH); ns < within; ns *= WAIT_GROWTH) waits.push(ns);
    return [...waits, within];
  }

  /** A seed's own run, judged for recovery too. */
  judged(draft: Draft): Draft {
    return { ...draft, recovery: writeFields(recoverySettings, this.requirements.settings) };
  }

  /** A seed's run with no probe, in which the script's commands go on after the heal. */
  continued(draft: Draft): Draft {
    const flat = this.#drafts.unprobed(draft);
    return { ...flat, script: [...flat.script, ...this.#askingFrom(this.#drafts.exercise.stormNs)] };
  }

  /** Adds a heal at this time to a draft that has none, and then the script's commands. */
  healedAt(draft: Draft, healNs: Ns): Draft {
    const heal = { at: formatDuration(healNs), fault: "heal" };
    return { ...draft, script: [...draft.script, heal, ...this.#askingFrom(healNs)] };
  }

  /**
   * Makes a draft end `waitNs` after its last heal. With `isFinal`, that is the guests' time limit. The run then goes
   * on a little longer, since what the faults left behind may stop a guest only after the heal.
   */
  waiting(draft: Draft, waitNs: Ns, isFinal = waitNs >= this.requirements.settings.within): Draft {
    const healNs = Math.max(0, ...draft.script.filter(isFullHeal).map(timeOf));
    const marginNs = isFinal ? Math.max(this.#drafts.exercise.settleNs, Math.floor(waitNs / WAIT_GROWTH)) : 0;
    const durationNs = healNs + waitNs + marginNs;
    // Only a long run without faults shows whether a program would have finished anyway.
    const settings = isFinal ? { ...this.#fromLongRun.settings, within: waitNs } : this.requirements.settings;
    const script = draft.script.filter((entry) => timeOf(entry) <= durationNs);
    return { ...draft, durationNs, script, recovery: writeFields(recoverySettings, settings) };
  }

  get #fromLongRun(): Requirements {
    const { nodes, recovery } = this.#drafts.base;
    return this.#learn(Math.max(usualRecoveryNs(nodes), recovery?.within ?? 0));
  }

  #learn(afterStormNs: Ns): Requirements {
    const { base } = this.#drafts;
    const known = learnt.get(base) ?? new Map<Ns, Requirements>();
    const requirements = known.get(afterStormNs) ?? this.#fromCalmRun(afterStormNs);
    learnt.set(base, known.set(afterStormNs, requirements));
    return requirements;
  }

  /** What the scenario's own `recovery` says takes the place of what is learnt. */
  #fromCalmRun(afterStormNs: Ns): Requirements {
    const drafts = this.#drafts;
    const { recovery: given = {}, nodes } = drafts.base;
    const { stormNs } = drafts.exercise;
    const durationNs = stormNs + afterStormNs;
    const calm = drafts.calm();
    const script = [...calm.script, ...this.#askingFrom(stormNs)].filter((entry) => timeOf(entry) <= durationNs);
    const seen = watchCalmRun(drafts.scenario({ ...calm, durationNs, script }));
    const pauseNs = Math.max(...seen.map(({ habit }) => habit?.longestPauseNs ?? 0));
    const limitNs = Math.max(usualRecoveryNs(nodes), LIMIT_IN_STORMS * stormNs, LIMIT_IN_PAUSES * pauseNs);
    const {
      within = Math.ceil(limitNs / MINUTE) * MINUTE,
      sends = seen.filter(({ habit }) => habit && !habit.asks).map(({ node }) => node),
      answers = Object.fromEntries(
        seen.flatMap(({ node, habit }) => (habit?.asks ? [[node, habit.asks.map(fromHex)]] : [])),
      ),
    } = given;
    const withRule = nodes.filter((node) => guestOf(node)?.recovers !== undefined).map(({ name }) => name);
    const watched = [...sends, ...Object.keys(answers), ...withRule];
    const unwatched = seen
      .filter(({ node, hasExited }) => !hasExited && !watched.includes(node))
      .map(({ node }) => node);
    return { settings: { within, sends, answers }, unwatched };
  }

  /**
   * The script's commands, repeated for ever from this time. One that did not repeat throughout the storm gets the
   * storm's length as its period.
   */
  #askingFrom(fromNs: Ns) {
    const { base, exercise } = this.#drafts;
    const { stormNs } = exercise;
    return base.script
      .filter(({ at, action }) => "do" in action && at < stormNs)
      .map(({ at, every, times = Infinity, until = Infinity, action }) => {
        const goesOn = every !== undefined && Math.min(at + times * every, until + every) >= stormNs;
        const timing = { at: formatDuration(fromNs + at), every: formatDuration(goesOn ? every : stormNs) };
        return { ...timing, ...without(writeAction(action), "expect") };
      });
  }
}
