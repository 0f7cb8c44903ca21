import { MclError, wholeNumber } from "./errors.ts";

const LAST_EVENT = 63;
const MAX_NAMES = 1024;

export const eventNumber = (value: number | undefined) => wholeNumber(value, "THE EVENT", 0, LAST_EVENT);

/** MCL's events (appendix 2): 0 while clear, 1 after success, minus the error's code after failure. */
export class Events {
  readonly #values = new Map<number, number>();
  readonly #named = new Map<string, number>();
  readonly #waiting = new Set<{ readonly event: number; readonly wake: () => void }>();

  /** Named events are numbered after the others. */
  named(name: string): number {
    const event = this.#named.get(name) ?? LAST_EVENT + 1 + this.#named.size;
    if (event > LAST_EVENT + MAX_NAMES)
      throw new MclError("OUT OF MEMORY", `THERE IS ROOM FOR ${MAX_NAMES} EVENT NAMES`);
    this.#named.set(name, event);
    return event;
  }

  /** A name that no command has been given is a misspelling, and a wait for it would never end. */
  isUnusedName(event: number): boolean {
    return event > LAST_EVENT && !this.#values.has(event);
  }

  value(event: number): number {
    return this.#values.get(event) ?? 0;
  }

  clear(event: number): void {
    this.#values.set(event, 0);
  }

  set(event: number, error?: MclError): void {
    this.#values.set(event, error ? -error.code : 1);
    for (const waiter of [...this.#waiting]) {
      if (waiter.event === event && this.#waiting.delete(waiter)) waiter.wake();
    }
  }

  /** Calls `wake` when the event is next set. */
  watch(event: number, wake: () => void): { cancel(): void } {
    const waiter = { event, wake };
    this.#waiting.add(waiter);
    return { cancel: () => this.#waiting.delete(waiter) };
  }
}
