import { setTimeout as sleep } from "node:timers/promises";
import type { Broker } from "../../../shared/broker/connection.ts";
import { helloMessage } from "../../../shared/broker/messages.ts";
import { namesIn, subjectsOf } from "../../../shared/broker/subjects.ts";
import { messageOf, UnreachableError } from "../../../shared/kernel/errors.ts";
import { type ControlRequest, type NetworkStatus, networkStatus } from "../../../shared/lab/control.ts";
import type { Lab } from "../../../shared/lab/lab.ts";
import { settlesWithin } from "../../../shared/process/within.ts";
import type { Hosting } from "./hosting.ts";

const LOOK_EVERY_MS = 100;
const EXITS_EVERY_MS = 3000;

/**
 * A request that is under way when a part dies gets no answer, so we give up on it sooner than its own time-out would.
 */
const LOOK_LIMIT_MS = 3000;

/** The lab itself has failed: it did not recover, or a part of it ended by itself. */
export class Breakdown extends Error {
  readonly check: "hang" | "exit";

  constructor(check: Breakdown["check"], message: string) {
    super(message);
    this.check = check;
  }
}

/** Tells when a lab is well: every node holds a lease, the clock moves, and a commit gets through. */
export class LabWatch {
  readonly #lab: Lab;
  readonly #network: string;
  readonly #hosting: Hosting;
  readonly #limitMs: number;
  readonly #heard = new Map<string, { readonly lease: string; readonly atMs: number }>();

  constructor(options: { lab: Lab; broker: Broker; network: string; hosting: Hosting; limitMs: number }) {
    this.#lab = options.lab;
    this.#network = options.network;
    this.#hosting = options.hosting;
    this.#limitMs = options.limitMs;
    options.broker.subscribe(subjectsOf(options.network).node("*", "hello"), helloMessage, ({ lease }, { subject }) => {
      if (lease) this.#heard.set(namesIn(subject).name, { lease, atMs: performance.now() });
    });
  }

  /** Changes whenever a node's process is admitted again. */
  get leases(): string {
    return [...this.#heard.values()].map(({ lease }) => lease).join();
  }

  async ask(request: ControlRequest): Promise<NetworkStatus> {
    return networkStatus.parse(await this.#lab.request(this.#network, request));
  }

  /** Waits until the lab is well, and gives how many milliseconds that took. */
  async untilWell(): Promise<number> {
    const startMs = performance.now();
    for (let exitsAtMs = startMs; ; await sleep(LOOK_EVERY_MS)) {
      const look = this.#problem(startMs).catch((error: unknown) => {
        if (error instanceof UnreachableError) return messageOf(error);
        throw error;
      });
      const problem = (await settlesWithin(look, LOOK_LIMIT_MS)) ? await look : "it does not answer";
      const nowMs = performance.now();
      if (!problem) return nowMs - startMs;
      if (nowMs - exitsAtMs > EXITS_EVERY_MS) {
        exitsAtMs = nowMs;
        await this.requireNoExit();
      }
      if (nowMs - startMs > this.#limitMs)
        throw new Breakdown("hang", `the lab was not well after ${Math.round(this.#limitMs / 1000)} s: ${problem}`);
    }
  }

  async requireNoExit(): Promise<void> {
    const exit = await this.#hosting.unexpectedExit();
    if (exit) throw new Breakdown("exit", exit);
  }

  /** Waits for work that takes virtual time, for as long as the clock moves. */
  async whileClockMoves<T>(work: Promise<T>): Promise<T> {
    for (let lastNs = -1; !(await settlesWithin(work, this.#limitMs)); ) {
      const { t } = await this.ask({ type: "status" });
      if (t === lastNs) throw new Breakdown("hang", "the clock has stopped");
      lastNs = t;
    }
    return work;
  }

  async #problem(sinceMs: number): Promise<string | undefined> {
    const { t, state, waitingFor, nodes } = await this.ask({ type: "status" });
    if (waitingFor.length > 0) return `it is waiting for ${waitingFor.join(", ")}`;
    // The wire service counts a dead process as present until its lease runs out.
    const away = nodes.find(({ name, state }) => state === "absent" || (this.#heard.get(name)?.atMs ?? 0) < sinceMs);
    if (away) return `node ${away.name} has not been admitted`;
    await this.#lab.request(this.#network, { type: "commit" });
    return state === "paused" || (await this.ask({ type: "status" })).t > t ? undefined : "its clock does not move";
  }
}
