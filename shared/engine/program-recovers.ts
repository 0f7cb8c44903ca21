/** The check that a real program does its work again once every fault has been healed. */
import { toHex } from "../kernel/bytes.ts";
import { FIRMWARE_NOTES } from "../kernel/guest.ts";
import { formatClock, formatDuration, type Ns } from "../kernel/time.ts";
import type { FrameEvent, TraceEvent } from "../kernel/trace.ts";
import type { Check } from "../network/definition.ts";
import { BUILT_IN } from "../scenario/check-names.ts";
import { guestOf, hasGuest } from "../scenario/guests.ts";
import type { Scenario } from "../scenario/scenario.ts";
import type { ScenarioNode } from "../scenario/scenario-node.ts";
import { usualRecoveryNs } from "../scenario/verdict-settings.ts";
import { type Burst, GuestTraffic } from "./guest-traffic.ts";
import { guestTitle } from "./guest-words.ts";
import { printedLine } from "./printed-line.ts";
import { hasFailed } from "./program-exit.ts";

/**
 * A program is blamed only after this many unanswered frames, since it may need one or two to resynchronise. The value
 * is ours.
 */
const UNANSWERED_TO_BLAME = 3;

export const isFullHeal = (fault: { readonly fault?: unknown; readonly node?: unknown; readonly medium?: unknown }) =>
  fault.fault === "heal" && fault.node === undefined && fault.medium === undefined;

interface Span {
  readonly healedNs: Ns;
  readonly nowNs: Ns;
  readonly withinNs: Ns;
}

/**
 * The judgement on a program when the run ends. With no `complaint` it has recovered; `undefined` means that it is too
 * soon to say.
 */
type Outcome = { readonly complaint?: string } | undefined;

/** One program, and what is required of it. */
class Watch {
  readonly node: string;
  readonly #traffic: GuestTraffic;
  readonly #keepsSending: boolean;
  readonly #asks: readonly string[];
  readonly #pattern: RegExp | undefined;
  #sentNs = -Infinity;
  #printedNs = -Infinity;
  #hasFinished = false;
  #unanswered = 0;
  #lastAsk: Burst | undefined;

  constructor(node: ScenarioNode, { recovery }: Scenario) {
    this.node = node.name;
    this.#traffic = new GuestTraffic(node);
    this.#keepsSending = recovery?.sends?.includes(node.name) ?? false;
    this.#asks = Object.entries(recovery?.answers ?? {}).flatMap(([name, asks]) =>
      name === node.name ? asks.map(toHex) : [],
    );
    const recovers = guestOf(node)?.recovers;
    this.#pattern = recovers === undefined ? undefined : new RegExp(recovers);
  }

  get hasDuty(): boolean {
    return this.#usesLine || this.#pattern !== undefined;
  }

  get #usesLine(): boolean {
    return this.#keepsSending || this.#asks.length > 0;
  }

  event(event: TraceEvent): void {
    if (event.type === "frame") this.#frame(event);
    if (event.type === "fault") this.#unanswered = 0;
    if (event.type === "fault" && event.fault === "power-off" && event.node === this.node) this.#hasFinished = false;
    // What it prints as it leaves may have lain in a buffer since before the faults.
    if (event.type !== "note" || event.node !== this.node || event.stopping) return;
    if (event.what === "exited") this.#hasFinished = true;
    const line = printedLine(event);
    if (line !== undefined && this.#pattern?.test(line)) this.#printedNs = event.t;
  }

  outcome(span: Span): Outcome {
    const onLine = this.#usesLine ? this.#onLine(span) : {};
    if (onLine?.complaint) return onLine;
    const inOutput = this.#inOutput(span);
    return inOutput?.complaint ? inOutput : onLine && inOutput;
  }

  #frame(frame: FrameEvent): void {
    const burst = this.#traffic.add(frame);
    if (burst?.isOwn) [this.#sentNs, this.#unanswered] = [frame.t, 0];
    else if (burst?.isClean && burst !== this.#lastAsk && this.#asks.some((ask) => burst.head.startsWith(ask))) {
      this.#lastAsk = burst;
      this.#unanswered++;
    }
  }

  /**
   * One transmission just after the heal proves nothing, since damage that the faults left may stop the program only
   * then. So it must have sent in the later half of the time since the heal.
   */
  #onLine({ healedNs, nowNs, withinNs }: Span): Outcome {
    const silentNs = nowNs - Math.max(healedNs, this.#sentNs);
    if (silentNs < withinNs) return this.#sentNs > healedNs && 2 * silentNs <= nowNs - healedNs ? {} : undefined;
    if (!this.#keepsSending && this.#unanswered < UNANSWERED_TO_BLAME) return undefined;
    const did = this.#keepsSending ? "stopped sending" : `stopped answering, and let ${this.#unanswered} frames pass`;
    const last = this.#sentNs < 0 ? "it never sent" : `it last sent at ${formatClock(this.#sentNs)}`;
    const since = `${this.#hasFinished ? "has exited" : `has been silent for ${formatDuration(withinNs)}`} with every fault healed`;
    return { complaint: `${did}: ${last}, and ${since}` };
  }

  #inOutput({ healedNs, nowNs, withinNs }: Span): Outcome {
    const isMeantToFinish = this.#hasFinished && !this.#usesLine;
    if (!this.#pattern || this.#printedNs >= healedNs || isMeantToFinish) return {};
    if (nowNs - healedNs < withinNs) return undefined;
    return {
      complaint: `printed no line that matches ${this.#pattern} in ${formatDuration(withinNs)} after the last heal`,
    };
  }
}

const watchesOf = (scenario: Scenario) =>
  scenario.nodes.flatMap((node) => (hasGuest(node) ? new Watch(node, scenario) : [])).filter(({ hasDuty }) => hasDuty);

/** How many programs the check has to judge. A run in which it judges fewer has ended too soon to tell. */
export const programsToRecover = (scenario: Scenario) => watchesOf(scenario).length;

export function recoveryCheck(scenario: Scenario): Check | undefined {
  const { recovery, allow, nodes } = scenario;
  const withinNs = recovery?.within ?? usualRecoveryNs(nodes);
  if (programsToRecover(scenario) === 0) return undefined;
  return {
    name: BUILT_IN.programRecovers,
    summary: "After the last heal, a real program or firmware does again what it does in a run without faults",
    judges: "a program, some time after the last heal",
    wireOnly: true,
    skipped: () => (recovery ? undefined : `it needs a campaign, or "recovery" in the scenario`),
    start({ report, judged, now }) {
      const watches = watchesOf(scenario);
      /** By node, the check that reports its crash. */
      const crashed = new Map<string, string>();
      let healedNs: Ns | undefined;
      return {
        event(event) {
          if (event.type === "fault" && event.phase === "start") healedNs = isFullHeal(event) ? event.t : undefined;
          if (event.type === "fault" && event.fault === "power-off") crashed.delete(event.node ?? "");
          if (event.type === "note" && hasFailed(event)) crashed.set(event.node, BUILT_IN.programExit);
          if (event.type === "note" && event.what === FIRMWARE_NOTES.crash)
            crashed.set(event.node, BUILT_IN.firmwareCrash);
          for (const watch of watches) watch.event(event);
        },
        finish() {
          // A crash has been reported already, and may be why its peers are silent too.
          if (healedNs === undefined || [...crashed.values()].some((check) => !allow.includes(check))) return;
          for (const watch of watches) {
            const outcome = watch.outcome({ healedNs, nowNs: now(), withinNs });
            if (outcome) judged();
            if (outcome?.complaint) report(`${guestTitle(scenario, watch.node)} ${outcome.complaint}`);
          }
        },
      };
    },
  };
}
