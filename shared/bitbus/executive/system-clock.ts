import type { Timer } from "../../kernel/event-queue.ts";
import type { NodeEnv } from "../../kernel/node.ts";
import { MICROSECOND, type Ns } from "../../kernel/time.ts";

interface Alarm {
  readonly tick: number;
  readonly action: () => void;
  timer?: Timer;
}

/** Timer 0. Ticks are worked out from the time, so only an alarm costs a wake-up. */
export class SystemClock {
  readonly #env: Pick<NodeEnv, "now" | "after">;
  readonly #alarms = new Set<Alarm>();
  #unitUs: number;
  #running = true;
  #sinceNs: Ns;
  #ticksBefore = 0;

  constructor(env: Pick<NodeEnv, "now" | "after">, unitUs: number) {
    this.#env = env;
    this.#unitUs = unitUs;
    this.#sinceNs = env.now();
  }

  get tick(): number {
    const elapsedNs = this.#running ? this.#env.now() - this.#sinceNs : 0;
    return this.#ticksBefore + Math.floor(elapsedNs / (this.#unitUs * MICROSECOND));
  }

  get unitUs(): number {
    return this.#unitUs;
  }

  adjust(unitUs: number, running = this.#running): void {
    if (unitUs === this.#unitUs && running === this.#running) return;
    this.#ticksBefore = this.tick;
    this.#sinceNs = this.#env.now();
    this.#unitUs = unitUs;
    this.#running = running;
    for (const alarm of this.#alarms) this.#arm(alarm);
  }

  at(tick: number, action: () => void): Timer {
    const alarm: Alarm = { tick, action };
    this.#alarms.add(alarm);
    this.#arm(alarm);
    return {
      cancel: () => {
        alarm.timer?.cancel();
        this.#alarms.delete(alarm);
      },
    };
  }

  #arm(alarm: Alarm): void {
    alarm.timer?.cancel();
    if (!this.#running) return;
    const dueNs = this.#sinceNs + (alarm.tick - this.#ticksBefore) * this.#unitUs * MICROSECOND;
    alarm.timer = this.#env.after(Math.max(0, dueNs - this.#env.now()), () => {
      this.#alarms.delete(alarm);
      alarm.action();
    });
  }
}
