import { remove } from "../kernel/lists.ts";
import type { Heal } from "../media/impairments.ts";
import type { BegunFrame, Interceptor, QueuedFrame } from "../media/interception.ts";

/** A fault that waits for a frame. Each hook gives whether the fault has acted on the frame. */
export interface Waiter {
  readonly queued?: (frame: QueuedFrame) => boolean;
  readonly began?: (frame: BegunFrame) => boolean;
}

/** The faults of one kind that wait at one tap. They take their turns, so a frame goes to only one of them. */
export class WaitingLine<Member extends Waiter> {
  readonly members: Member[] = [];
  readonly #intercept: (interceptor: Interceptor) => Heal;
  #stopIntercepting: Heal | undefined;

  constructor(intercept: (interceptor: Interceptor) => Heal) {
    this.#intercept = intercept;
  }

  join(member: Member): Heal {
    const { members } = this;
    if (members.push(member) === 1) {
      this.#stopIntercepting = this.#intercept({
        queued: (frame) => members.some(({ queued }) => queued?.(frame)),
        began: (frame) => members.some(({ began }) => began?.(frame)),
      });
    }
    return () => {
      remove(members, member);
      if (members.length === 0) this.#stopIntercepting?.();
    };
  }
}
