/**
 * Applies all that a guest does to its line, in order and at the right times. Within a turn a guest's clock runs ahead
 * of its node's. So a change of the driver or a break waits here for its time, and later events wait behind it.
 */
import { fromPackedHex } from "./bytes.ts";
import type { Timer } from "./event-queue.ts";
import type { Direction, LineEvent } from "./guest.ts";
import type { NodeEnv } from "./node.ts";
import { SerialBreak } from "./serial-break.ts";
import { SerialDriver } from "./serial-driver.ts";
import type { SerialLine } from "./serial-line.ts";
import { SerialOutput } from "./serial-output.ts";
import type { SendOutcome } from "./step.ts";
import type { Ns } from "./time.ts";

/** What a scenario says of a guest's adapter. */
export interface AdapterSettings {
  /** From a write to an idle device until the first bit leaves. */
  readonly latencyNs: Ns;
  readonly direction: Direction;
}

type Env = Pick<NodeEnv, "now" | "after" | "note">;

export class SerialTransmitter {
  readonly #line: SerialLine;
  readonly #env: Env;
  readonly #latencyNs: Ns;
  readonly #output: SerialOutput;
  readonly #break: SerialBreak;
  readonly #driver: SerialDriver | undefined;
  readonly #waiting: LineEvent[] = [];
  #timer: Timer | undefined;

  constructor(line: SerialLine, env: Env, { latencyNs, direction }: AdapterSettings) {
    this.#line = line;
    this.#env = env;
    this.#latencyNs = latencyNs;
    this.#driver = direction === "manual" ? new SerialDriver(line, env) : undefined;
    this.#output = new SerialOutput(line, env, this.#driver);
    this.#break = new SerialBreak(line, env);
  }

  get unsent(): number {
    return this.#waiting.reduce(
      (sum, each) => sum + ("write" in each ? each.write.length / 2 : 0),
      this.#output.unsent,
    );
  }

  take(event: LineEvent): void {
    if (this.#waiting.length > 0 || this.#waitNs(event) > 0) this.#waiting.push(event);
    else this.#apply(event);
  }

  /** Call it after each turn. Only the timer applies waiting events, so that a turn without events changes nothing. */
  proceed(): void {
    const [next] = this.#waiting;
    if (next) this.#timer ??= this.#env.after(Math.max(0, this.#waitNs(next)), () => this.#applyThoseDue());
    this.#output.proceed(this.#latencyNs);
  }

  sent(outcome: SendOutcome): void {
    this.#output.sent(outcome);
  }

  /** The adapter has been pulled out and so has lost its power, or the guest's chip has been reset. */
  reset(): void {
    this.#timer?.cancel();
    this.#timer = undefined;
    this.#waiting.length = 0;
    this.#output.reset();
    this.#driver?.reset();
    this.#break.set(false);
  }

  stop(): void {
    this.#break.stop();
  }

  /**
   * How long an event must wait. A write need not, since the line can delay it, unless it is the one that starts the
   * driver.
   */
  #waitNs(event: LineEvent): Ns {
    if (!("at" in event) || ("write" in event && (!this.#driver || this.#output.unsent > 0))) return 0;
    return event.at - this.#env.now();
  }

  #applyThoseDue(): void {
    this.#timer = undefined;
    for (let [next] = this.#waiting; next && this.#waitNs(next) <= 0; [next] = this.#waiting) {
      this.#waiting.shift();
      this.#apply(next);
    }
    this.proceed();
  }

  #apply(event: LineEvent): void {
    const output = this.#output;
    if ("write" in event) output.write(fromPackedHex(event.write), event.at);
    else if ("configure" in event && event.now) output.configureNow(event.configure);
    else if ("configure" in event) output.configureWhenSent(event.configure);
    else if ("hold" in event) output.held = event.hold;
    else if ("discardUnsent" in event) output.discard();
    else if ("driver" in event) this.#driver?.set(event.driver);
    else if ("turnRound" in event) this.#driver?.followOutput(event.turnRound);
    else if ("receiver" in event) this.#line.setReceiver?.(event.receiver, event.echo);
    else if ("reset" in event) this.reset();
    else this.#setBreak(event.break);
  }

  #setBreak(on: boolean): void {
    this.#break.set(on);
    this.#driver?.noteBreak(on);
  }
}
