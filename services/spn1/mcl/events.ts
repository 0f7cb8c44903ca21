import { type MclError, wholeNumber } from "./errors.ts";

const LAST_EVENT = 63;

export const eventNumber = (value: number | undefined) => wholeNumber(value, "THE EVENT", 0, LAST_EVENT);

/** MCL's events (appendix 2): 0 while clear, 1 after success, minus the error's code after failure. */
export class Events {
  readonly #values = new Map<number, number>();
  readonly #waiting = new Set<{ readonly event: number; readonly wake: () => void }>();

  value(event: number): number {
    return this.#values.get(event) ?? 0;
  }

  clear(event: number): void {
    this.#values.delete(event);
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
