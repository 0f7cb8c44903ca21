/**
 * How a campaign asks whether real programs recover. A run ends soon after its heal. Only if that leaves a program in
 * doubt is it made again with a longer wait, so a generous limit costs little.
 */
import { LocalLink } from "../../shared/engine/local-link.ts";
import { isFullHeal } from "../../shared/engine/program-recovers.ts";
import { Run } from "../../shared/engine/run.ts";
import { writeFields } from "../../shared/fields/parse.ts";
import { fromHex } from "../../shared/kernel/bytes.ts";
import { Crash } from "../../shared/kernel/crash.ts";
import { ProgramRefusal } from "../../shared/kernel/errors.ts";
import { formatDuration, MINUTE, type Ns } from "../../shared/kernel/time.ts";
import { guestOf, hasGuest } from "../../shared/scenario/guests.ts";
import type { Scenario } from "../../shared/scenario/scenario.ts";
import { writeAction } from "../../shared/scenario/script.ts";
import { type RecoverySettings, recoverySettings, usualRecoveryNs } from "../../shared/scenario/verdict-settings.ts";
import { type Draft, type Drafts, timeOf, without } from "./drafts.ts";
import { HabitLearner } from "./habits.ts";
import { StepCount } from "./step-count.ts";

/** These are all ours. Each wait is this many times the last. */
const WAIT_GROWTH = 8;
/** A back-off that only doubles is never much longer than the outage. */
const LIMIT_IN_STORMS = 4;
const LIMIT_IN_PAUSES = 10;
/** A program that sends so much has shown its habit. */
const MAX_CALM_STEPS = 50_000;

interface Lesson {
  readonly settings: Required<RecoverySettings>;
  /** The programs that go on running, and of which nothing can be required. */
  readonly unwatched: readonly string[];
}

const lessons = new WeakMap<Scenario, Map<Ns, Lesson>>();

function watchCalmRun(scenario: Scenario) {
  const learners = scenario.nodes.filter(hasGuest).map((node) => new HabitLearner(node));
  const link = new LocalLink(scenario);
  const counted = new StepCount(scenario, link);
  const run = new Run(scenario, counted, learners);
  const isOver = () => counted.steps > MAX_CALM_STEPS || learners.every(({ hasExited }) => hasExited);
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

export class Recovery {
  readonly #drafts: Drafts;

  constructor(drafts: Drafts) {
    this.#drafts = drafts;
  }

  /** From a run as long as a seed's, or from a long one if that shows nothing of some program. */
  get lesson(): Lesson {
    const { settleNs, soakNs = settleNs } = this.#drafts.exercise;
    const short = this.#learn(soakNs + settleNs);
    return short.unwatched.length > 0 ? this.#longLesson : short;
  }

  /** How long after the heal each further run ends. Only the last can blame a program. */
  get waitsNs(): Ns[] {
    const { settleNs } = this.#drafts.exercise;
    const { within, answers } = this.lesson.settings;
    // A seed's own run does not ask a program anything after the heal, unless it has a probe.
    const isUnasked = Object.keys(answers).length > 0 && this.#askingFrom(0).length > 0;
    const waits = [];
    for (let ns = 2 * settleNs * (isUnasked ? 1 : WAIT_GROWTH); ns < within; ns *= WAIT_GROWTH) waits.push(ns);
    return [...waits, within];
  }

  /** A seed's own run, judged for recovery too. */
  judged(draft: Draft): Draft {
    return { ...draft, recovery: writeFields(recoverySettings, this.lesson.settings) };
  }

  /** A seed's run with no probe, in which the script's commands go on after the heal. */
  continued(draft: Draft): Draft {
    const flat = this.#drafts.unprobed(draft);
    return { ...flat, script: [...flat.script, ...this.#askingFrom(this.#drafts.exercise.stormNs)] };
  }

  /** The same for a run whose storm ended at another time, and which has no heal yet. */
  healedAt(draft: Draft, healNs: Ns): Draft {
    const heal = { at: formatDuration(healNs), fault: "heal" };
    return { ...draft, script: [...draft.script, heal, ...this.#askingFrom(healNs)] };
  }

  /**
   * A continued draft that ends this long after its last heal, and a little more: what the faults left behind may stop
   * a program only then. With `blames`, that is all the time that a program gets.
   */
  waiting(draft: Draft, waitNs: Ns, blames = waitNs >= this.lesson.settings.within): Draft {
    const healNs = Math.max(0, ...draft.script.filter(isFullHeal).map(timeOf));
    const marginNs = blames ? Math.max(this.#drafts.exercise.settleNs, Math.floor(waitNs / WAIT_GROWTH)) : 0;
    const durationNs = healNs + waitNs + marginNs;
    // Only a long run shows whether a program was going to finish anyway.
    const settings = blames ? { ...this.#longLesson.settings, within: waitNs } : this.lesson.settings;
    const script = draft.script.filter((entry) => timeOf(entry) <= durationNs);
    return { ...draft, durationNs, script, recovery: writeFields(recoverySettings, settings) };
  }

  get #longLesson(): Lesson {
    const { nodes, recovery } = this.#drafts.base;
    return this.#learn(Math.max(usualRecoveryNs(nodes), recovery?.within ?? 0));
  }

  #learn(afterStormNs: Ns): Lesson {
    const { base } = this.#drafts;
    const known = lessons.get(base) ?? new Map<Ns, Lesson>();
    const lesson = known.get(afterStormNs) ?? this.#fromCalmRun(afterStormNs);
    lessons.set(base, known.set(afterStormNs, lesson));
    return lesson;
  }

  /** What the scenario's own `recovery` says takes the place of what is learnt. */
  #fromCalmRun(afterStormNs: Ns): Lesson {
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

  /** The script's commands without end. One that did not repeat throughout the storm comes once in each such time. */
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
