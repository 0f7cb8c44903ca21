/**
 * Background output to the printer (sections 4.2.3 and 5.3.6) or the local serial port (3.3.7): whole
 * messages, first come first served, a character each period. The printer's busy line or an XOFF holds
 * it. How far a job has got is worked out from the time, so a character costs no step.
 */
import { setup } from "xstate";
import { fingerprint } from "../../../../shared/kernel/fingerprint.ts";
import type { NodeEnv } from "../../../../shared/kernel/node.ts";
import type { Ns } from "../../../../shared/kernel/time.ts";

const MAX_JOBS = 64;

/** How much of the latest output can be looked at. */
const KEPT_CHARACTERS = 4000;

/** The jobs for one device, and what has come out of it. */
export class Spool {
  readonly jobs: { readonly id: number; readonly text: string }[] = [];
  readonly #env: Pick<NodeEnv, "now" | "note">;
  readonly #device: string;
  readonly #periodNs: Ns;
  #jobsTaken = 0;
  /** Characters of the first job that were out when it was last paused. */
  #position: number | undefined;
  #runningSinceNs: Ns | undefined;
  #output = "";

  constructor(env: Pick<NodeEnv, "now" | "note">, device: "print" | "serial", periodNs: Ns) {
    this.#env = env;
    this.#device = device;
    this.#periodNs = periodNs;
  }

  get isFull(): boolean {
    return this.jobs.length >= MAX_JOBS;
  }

  get output(): string {
    return (this.#output + this.#sinceResuming()).slice(-KEPT_CHARACTERS);
  }

  /** Characters leave on the beat of a free-running clock, so the first may come early. */
  get remainingNs(): Ns {
    const characters = (this.jobs[0]?.text.length ?? 0) - (this.#position ?? 0);
    return Math.max(0, characters * this.#periodNs - (this.#env.now() % this.#periodNs));
  }

  add(text: string): void {
    this.jobs.push({ id: ++this.#jobsTaken, text });
    this.#env.note(`${this.#device}-queued`, { job: this.#jobsTaken, content: fingerprint(text) });
  }

  resume(): void {
    const now = this.#env.now();
    if (this.#position === undefined) this.#env.note(`${this.#device}-started`, { job: this.jobs[0]?.id });
    this.#position ??= 0;
    this.#runningSinceNs = now - (now % this.#periodNs);
  }

  pause(): void {
    const text = this.#sinceResuming();
    if (text !== "") this.#env.note(`${this.#device}-output`, { job: this.jobs[0]?.id, text });
    this.#output = this.output;
    this.#position = (this.#position ?? 0) + text.length;
    this.#runningSinceNs = undefined;
  }

  finish(): void {
    this.#env.note(`${this.#device}-finished`, { job: this.jobs.shift()?.id });
    this.#position = undefined;
  }

  clear(): void {
    this.jobs.length = 0;
    this.#position = undefined;
    this.#env.note(`${this.#device}-cleared`);
  }

  #sinceResuming(): string {
    if (this.#runningSinceNs === undefined) return "";
    const from = this.#position ?? 0;
    const count = Math.floor((this.#env.now() - this.#runningSinceNs) / this.#periodNs);
    return this.jobs[0]?.text.slice(from, from + count) ?? "";
  }
}

type SpoolerEvent = { type: "job"; text: string } | { type: "hold" | "release" | "clear" };

export const spoolerMachine = setup({
  types: { context: {} as { spool: Spool }, events: {} as SpoolerEvent, input: {} as Spool },
  guards: { hasJob: ({ context }) => context.spool.jobs.length > 0 },
  actions: {
    enqueue: ({ context, event }) => event.type === "job" && context.spool.add(event.text),
    resume: ({ context }) => context.spool.resume(),
    pause: ({ context }) => context.spool.pause(),
    finish: ({ context }) => context.spool.finish(),
    clear: ({ context }) => context.spool.clear(),
  },
  delays: { restOfJob: ({ context }) => context.spool.remainingNs },
}).createMachine({
  id: "colan-spooler",
  context: ({ input }) => ({ spool: input }),
  initial: "idle",
  on: { job: { actions: "enqueue" }, hold: ".held" },
  states: {
    idle: {
      always: { guard: "hasJob", target: "sending" },
      on: { job: { target: "sending", actions: "enqueue" } },
    },
    sending: {
      entry: "resume",
      exit: "pause",
      after: { restOfJob: { target: "idle", actions: "finish" } },
      on: { clear: { target: "idle", actions: "clear" } },
    },
    held: {
      on: { release: "idle", clear: { actions: "clear" } },
    },
  },
});
