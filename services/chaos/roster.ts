import type { Log } from "../../shared/process/log.ts";

/** How long every worker may refuse before the campaign gives up. It lets an operator start one that can serve. */
const REFUSED_LIMIT_MS = 30_000;

/** The workers that a campaign has heard from, and which of them refuse it. */
export class Roster {
  readonly #log: Log;
  /** The workers that have asked for the campaign's terms, and have not refused since. */
  readonly #willing = new Set<string>();
  readonly #served = new Set<string>();
  readonly #refusals = new Map<string, string>();
  #lastRefusalAtMs = 0;

  constructor(log: Log) {
    this.#log = log;
  }

  /** Why no seed is being run, if every worker refuses. */
  get refusal(): string | undefined {
    if (this.#willing.size > 0 || this.#refusals.size === 0) return undefined;
    return `every worker refuses this campaign: ${[...new Set(this.#refusals.values())].join("; ")}`;
  }

  get isHopeless(): boolean {
    return this.refusal !== undefined && performance.now() - this.#lastRefusalAtMs > REFUSED_LIMIT_MS;
  }

  asked(worker: string): void {
    this.#refusals.delete(worker);
    this.#willing.add(worker);
  }

  served(worker: string): void {
    if (!this.#served.has(worker)) this.#log.info({ worker }, "a worker has joined");
    this.#served.add(worker);
    if (!this.#refusals.has(worker)) this.#willing.add(worker);
  }

  /** A worker repeats its refusal for each seed that it is offered, so only the first is logged. */
  refused(worker: string, cause: string): void {
    this.#willing.delete(worker);
    if (this.#refusals.has(worker)) return;
    this.#log.warn({ worker, cause }, "a worker cannot run this campaign");
    this.#refusals.set(worker, cause);
    this.#lastRefusalAtMs = performance.now();
  }
}
