/** A replay loses each process that was lost in mid-step, at that same step. */
import { InputCounts, isCounted } from "../engine/input-counts.ts";
import type { Journal, JournalEntry } from "../engine/journal.ts";
import type { LocalLink } from "../engine/local-link.ts";
import type { NodeLink, Step, StepReply } from "../kernel/step.ts";

type Loss = Extract<JournalEntry, { type: "lost" }>;

export const isLossInMidStep = (entry: JournalEntry) => entry.type === "lost" && entry.step !== undefined;

/**
 * Whether a loss happened at this step. Release 0.2.0 gave only the step's number, which was enough because it
 * journalled every turn.
 */
function strikes({ step: number, inputs, wake, node, t }: Loss, step: Step, inputsSoFar: number): boolean {
  if (inputs === undefined) return step.number === number;
  if (step.node !== node || inputsSoFar !== inputs) return false;
  return wake ? step.input.type === "wake" && step.t === t : isCounted(step.input);
}

export class LosingLink implements NodeLink {
  crash: string | undefined;
  readonly #nodes: LocalLink;
  /** The losses still to come, with the next one last. */
  readonly #losses: Loss[] = [];
  #epoch = 0;
  #counts = new InputCounts();

  constructor(nodes: LocalLink, journal: Journal) {
    this.#nodes = nodes;
    for (const entry of journal) if (entry.type === "lost" && isLossInMidStep(entry)) this.#losses.push(entry);
    this.#losses.reverse();
  }

  beginEpoch(): void {
    this.#epoch++;
    this.#counts = new InputCounts();
  }

  step(step: Step): StepReply | Promise<undefined> {
    const loss = this.#losses.at(-1);
    const isLost = loss?.epoch === this.#epoch && strikes(loss, step, this.#counts.of(step.node));
    this.#counts.add(step);
    this.crash = isLost ? this.#losses.pop()?.crash : undefined;
    return isLost ? Promise.resolve(undefined) : this.#wakingForLoss(step, this.#nodes.step(step));
  }

  killGuests(): void {
    this.#nodes.killGuests();
  }

  /** The lost step may have been the wake for an idle turn, which a recorded guest does not ask for. */
  #wakingForLoss(step: Step, reply: StepReply): StepReply {
    const loss = this.#losses.findLast(({ node }) => node === step.node);
    const inputs = this.#counts.of(step.node);
    if (!loss?.wake || loss.epoch !== this.#epoch || loss.inputs !== inputs || loss.t < step.t) return reply;
    return { ...reply, wakeAt: Math.min(reply.wakeAt ?? Infinity, loss.t) };
  }
}
