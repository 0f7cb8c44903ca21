/**
 * In a lull, a node's next steps can only be its own timers. A distant node takes them unasked and
 * answers them all at once, which saves a round trip each. The steps themselves do not change.
 */
import type { Lull, NodeOutput, Step, StepAnswer, StepReply } from "./step.ts";
import type { Ns } from "./time.ts";

/** Bounds one answer's size, and the time for which it holds up heartbeats and commands. */
export const MAX_WAKES_AHEAD = 32;

/** A receiver's filters act only on what some other event sends it. A watch on the carrier makes events of its own. */
function endsLull(output: NodeOutput): boolean {
  return output.type === "port" && (output.request.type !== "listen" || output.request.listening.carrier);
}

/** When the wake that is certain to follow a reply falls, if one is. */
export function certainWake({ outputs, wakeAt }: StepReply, { fromNs, toNs }: Lull): Ns | undefined {
  if (wakeAt === undefined || wakeAt < fromNs || wakeAt > toNs) return undefined;
  return outputs.some(endsLull) ? undefined : wakeAt;
}

/** Takes the wakes that are certain to follow a step's reply, until `take` gives no reply. */
export function wakeAhead(
  { number, node }: Step,
  reply: StepReply,
  lull: Lull,
  take: (wake: Step) => StepReply | undefined,
): StepReply[] {
  const ahead: StepReply[] = [];
  while (ahead.length < MAX_WAKES_AHEAD) {
    const t = certainWake(ahead.at(-1) ?? reply, lull);
    if (t === undefined) break;
    const next = take({ number: number + ahead.length + 1, t, node, sense: lull.sense, input: { type: "wake" } });
    if (!next) break;
    ahead.push(next);
  }
  return ahead;
}

/** Why a step's answer cannot be applied, if it cannot. A node's process is not trusted to keep the rules. */
export function flawIn(answer: StepAnswer, step: Step, lull: Lull | undefined): string | undefined {
  let t = step.t;
  let last: StepReply = answer;
  for (const next of answer.ahead ?? []) {
    const wokeAt = lull && certainWake(last, lull);
    if (wokeAt === undefined || wokeAt < t) return "ahead: holds a wake outside the lull";
    t = wokeAt;
    last = next;
  }
  return last.wakeAt !== undefined && last.wakeAt < t ? "wakeAt: is in the past" : undefined;
}
