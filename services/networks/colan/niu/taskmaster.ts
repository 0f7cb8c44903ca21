/**
 * The TASKMASTER's queue (section 4.2.1); immediate tasks pass it by. The task at the head starts at
 * once or, if it is synchronised, at the next synchronise task. It ends by finishing, by running out
 * of time or by an abort. One that is to be requeued then goes to the back, unless it was aborted,
 * and the queue rests for a tick so that a loop of tasks takes time.
 */
import { setup } from "xstate";
import type { Ns } from "../../../../shared/kernel/time.ts";
import { TICK_NS } from "../options.ts";
import type { Message } from "../packets/message.ts";
import type { Task } from "../packets/task.ts";

/** The internal RAM from 68H to 7FH (section 5.3.1). */
const QUEUE_BYTES = 24;

/** Ours: the task's number, a byte for its prefix, postfix and count, and its parameters. */
const sizeOf = (task: Task) => 2 + task.parameters.length;

export interface Job {
  readonly task: Task;
  /** The message that brought it. A task from the node's own PC has none. */
  readonly message?: Message;
}

export interface TaskResult {
  readonly text?: string;
  readonly error?: string;
}

export const TIMED_OUT = "timed out";

export class TaskQueue {
  /** The queued tasks. The first is running, or is waiting to be synchronised. */
  readonly jobs: Job[] = [];
  /** How long a queued task may run; 0 for ever. */
  limitNs: Ns = 0;

  get freeBytes(): number {
    return this.jobs.reduce((free, { task }) => free - sizeOf(task), QUEUE_BYTES);
  }

  hasRoomFor(task: Task): boolean {
    return sizeOf(task) <= this.freeBytes;
  }
}

export interface TaskmasterIo {
  readonly queue: TaskQueue;
  /** Starts the job, which sends `finished` when it has. */
  begin(job: Job): void;
  /** Stops whatever the running job is waiting for. */
  halt(): void;
  conclude(job: Job, result: TaskResult): void;
}

type TaskmasterEvent =
  { type: "finished"; job: Job; result: TaskResult } | { type: "queued" | "synchronise" | "abort" | "clear" };

const headOf = ({ io }: { io: TaskmasterIo }) => io.queue.jobs[0];

export const taskmasterMachine = setup({
  types: { context: {} as { io: TaskmasterIo }, events: {} as TaskmasterEvent, input: {} as TaskmasterIo },
  guards: {
    hasJob: ({ context }) => headOf(context) !== undefined,
    isSynchronised: ({ context }) => headOf(context)?.task.start === "synchronised",
    isRequeued: ({ context }) => headOf(context)?.task.requeue === true,
    isRunningJob: ({ context, event }) => event.type === "finished" && event.job === headOf(context),
    hasTimeLimit: ({ context }) => context.io.queue.limitNs > 0,
  },
  actions: {
    begin: ({ context }) => {
      const job = headOf(context);
      if (job) context.io.begin(job);
    },
    halt: ({ context }) => context.io.halt(),
    conclude: ({ context, event }, error: string | undefined) => {
      const job = headOf(context);
      if (job) context.io.conclude(job, event.type === "finished" ? event.result : { error });
    },
    discard: ({ context }) => context.io.queue.jobs.shift(),
    requeue: ({ context: { io } }) => io.queue.jobs.push(...io.queue.jobs.splice(0, 1).map((job) => ({ ...job }))),
    discardAll: ({ context: { io } }) => {
      for (const job of io.queue.jobs.splice(0)) io.conclude(job, { error: "the queue was cleared" });
    },
  },
  delays: { timeLimit: ({ context }) => context.io.queue.limitNs, tick: TICK_NS },
}).createMachine({
  id: "colan-taskmaster",
  context: ({ input }) => ({ io: input }),
  initial: "idle",
  on: {
    clear: { target: ".idle", actions: "discardAll" },
    abort: { target: ".choosing", actions: [{ type: "conclude", params: "aborted" }, "discard"] },
  },
  states: {
    idle: { on: { queued: "choosing" } },
    choosing: {
      always: [
        { guard: "isSynchronised", target: "awaitingSynchronise" },
        { guard: "hasJob", target: "running" },
        { target: "idle" },
      ],
    },
    awaitingSynchronise: { on: { synchronise: "running" } },
    running: {
      entry: "begin",
      exit: "halt",
      on: { finished: { guard: "isRunningJob", target: "ended", actions: { type: "conclude", params: undefined } } },
      after: {
        timeLimit: { guard: "hasTimeLimit", target: "ended", actions: { type: "conclude", params: TIMED_OUT } },
      },
    },
    ended: {
      always: [
        { guard: "isRequeued", target: "resting", actions: "requeue" },
        { target: "choosing", actions: "discard" },
      ],
    },
    resting: { after: { tick: "choosing" } },
  },
});
