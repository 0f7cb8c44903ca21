/**
 * Lookahead, as in conservative parallel simulation: a span in which nothing but its own timers can reach a node. A
 * remote node runs those timers at once and returns all the replies together, saving a round trip for each.
 */
import type { Lookahead, NodeOutput, Step, StepAnswer, StepReply } from "./step.ts";
import type { Ns } from "./time.ts";

/** Bounds one answer's size, and the time for which it holds up heartbeats and commands. */
export const MAX_WAKES_AHEAD = 32;

/**
 * A port request, or a fault that the node has acted out, may schedule new events. The only request that is sure not to
 * is a `listen` that does not watch the carrier.
 */
function endsLookahead(output: NodeOutput): boolean {
  if (output.type === "fault") return true;
  return output.type === "port" && (output.request.type !== "listen" || output.request.listening.carrier);
}

/** The time of the node's next wake, if nothing else can come before it. */
function certainWake({ outputs, wakeAt }: StepReply, { fromNs, toNs }: Lookahead): Ns | undefined {
  if (wakeAt === undefined || wakeAt < fromNs || wakeAt > toNs) return undefined;
  return outputs.some(endsLookahead) ? undefined : wakeAt;
}

/** Takes the wakes that are certain to follow a step's reply, until `take` gives no reply. */
export function wakeAhead(
  { number, node }: Step,
  reply: StepReply,
  lookahead: Lookahead,
  take: (wake: Step) => StepReply | undefined,
): StepReply[] {
  const ahead: StepReply[] = [];
  while (ahead.length < MAX_WAKES_AHEAD) {
    const t = certainWake(ahead.at(-1) ?? reply, lookahead);
    if (t === undefined) break;
    const next = take({ number: number + ahead.length + 1, t, node, sense: lookahead.sense, input: { type: "wake" } });
    if (!next) break;
    ahead.push(next);
  }
  return ahead;
}

/** Why a step's answer cannot be applied, if it cannot. A node's process is not trusted to keep the rules. */
export function answerProblem(answer: StepAnswer, step: Step, lookahead: Lookahead | undefined): string | undefined {
  let t = step.t;
  let last: StepReply = answer;
  for (const next of answer.ahead ?? []) {
    const wokeAt = lookahead && certainWake(last, lookahead);
    if (wokeAt === undefined || wokeAt < t) return "ahead: holds a wake outside the lookahead";
    t = wokeAt;
    last = next;
  }
  return last.wakeAt !== undefined && last.wakeAt < t ? "wakeAt: is in the past" : undefined;
}
