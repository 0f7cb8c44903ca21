/**
 * The network interface unit's application layer (section 5.3). From the PC come transport packets,
 * which go out on the bus, and local tasks. From the bus come messages: mail goes into the box, and a
 * task is run or queued. A remote task's answer is mailed back to the box and the screen of its sender.
 */

import type { Actor } from "xstate";
import { hex } from "../../../../shared/kernel/bytes.ts";
import type { Timer } from "../../../../shared/kernel/event-queue.ts";
import { SECOND } from "../../../../shared/kernel/time.ts";
import { BROADCAST, highestAddress, TRIES } from "../options.ts";
import { answerTo, isAnswer, isMail, type Message } from "../packets/message.ts";
import type { Request } from "../packets/requests.ts";
import { emitLocalTask, emitTask, TASKS, type Task, type TaskNames, taskNamed } from "../packets/task.ts";
import { type Board, Peripherals } from "./board.ts";
import { Capture } from "./capture.ts";
import { HostLine } from "./host-line.ts";
import { type Library, objectionTo, perform } from "./library.ts";
import { Link, type NiuEnv } from "./link.ts";
import { Mailbox } from "./mailbox.ts";
import { type Job, TaskQueue, type TaskResult, taskmasterMachine } from "./taskmaster.ts";

const WORKING_EVERY_NS = 5 * SECOND;

const END_MONITORING = emitLocalTask(taskNamed("nothing"));

const QUEUE_FULL = "the task queue is full";

/** An immediate task that is to be requeued runs first and joins the queue afterwards. */
const needsQueue = (task: Task) => task.start !== "immediate" || task.requeue;

const isStatus = ({ task }: Job) => task.number === TASKS.status;

export class Niu implements Board {
  readonly env: NiuEnv;
  readonly taskNames: TaskNames;
  readonly link: Link;
  readonly host: HostLine;
  readonly peripherals: Peripherals;
  readonly mailbox = new Mailbox();
  readonly queue = new TaskQueue();
  readonly #library: Library;
  readonly #taskmaster: Actor<typeof taskmasterMachine>;
  readonly #capture: Capture;
  readonly #pcWaitsFor = new Set<string>();
  #stopRunningJob: (() => void) | undefined;
  #reassurance: Timer | undefined;

  constructor(env: NiuEnv, library: Library, taskNames: TaskNames) {
    this.env = env;
    this.taskNames = taskNames;
    this.#library = library;
    this.host = new HostLine(env, (request) => this.#serve(request));
    this.#capture = new Capture(env, this.host);
    this.peripherals = new Peripherals(env);
    this.link = new Link(env, {
      refusal: (message) => this.#refusal(message),
      deliver: (message) => this.#deliver(message),
      overheard: (reception) => this.#capture.hear(reception),
    });
    this.#taskmaster = env.start(taskmasterMachine, {
      queue: this.queue,
      begin: (job) => {
        this.#stopRunningJob = this.#perform(job, (result) => this.#taskmaster.send({ type: "finished", job, result }));
      },
      halt: () => this.#stopRunningJob?.(),
      conclude: (job, result) => this.#conclude(job, result),
    });
    this.#taskmaster.subscribe({
      next: () => this.#keepPcWaiting("status", this.queue.jobs.some(isStatus)),
      // The kernel reports a task's crash. Without this, XState would throw it again from a real timer.
      error() {},
    });
  }

  readonly command: Board["command"] = (type) => this.#taskmaster.send({ type });

  /** Sends the PC periodic WORKING reports while its packet is being sent, or its status task is queued or running. */
  #keepPcWaiting(reason: "packet" | "status", wanted: boolean): void {
    const reassure = () => {
      this.#reassurance = this.env.after(WORKING_EVERY_NS, () => {
        this.host.tell("WORKING", 0);
        reassure();
      });
    };
    if (wanted && this.#pcWaitsFor.size === 0) reassure();
    this.#pcWaitsFor[wanted ? "add" : "delete"](reason);
    if (this.#pcWaitsFor.size === 0) this.#reassurance?.cancel();
  }

  /** Any packet from the PC ends monitoring (ours). If it is the empty task, its answer is the count of what was heard. */
  #serve(request: Request): void {
    const heardCount = this.link.monitoring ? this.#capture.finish() : undefined;
    this.link.monitor(false);
    if (
      heardCount !== undefined &&
      request.type === "local" &&
      emitLocalTask(request.task) === END_MONITORING &&
      request.device === 0
    ) {
      this.host.answer("DONE", TASKS.nothing, `${heardCount} heard`);
    } else if (request.type === "transport") this.#transmit(request.message);
    else if (request.type === "malformed") this.host.answer("REFUSED", 0, request.problem);
    else if (request.device === 0 || request.device === this.env.settings.address) this.#submit({ task: request.task });
    else this.host.answer("REFUSED", request.task.number, `this NIU is not device ${hex(request.device)}`);
  }

  /** The source on the bus is always the address on the switch. */
  #transmit(message: Message): void {
    const { destination } = message;
    const highest = highestAddress(this.env.options);
    const refusal =
      destination > highest
        ? `there is no address ${destination}; a ${this.env.options.switchBits}-bit switch goes up to ${highest}`
        : this.link.send({
            message: { ...message, source: this.env.settings.address },
            origin: "pc",
            done: (outcome) => {
              if (outcome !== "failed") this.host.answer("SENT", destination);
              else this.host.answer("FAILED", destination, `no acknowledgement in ${TRIES} tries`);
              this.#keepPcWaiting("packet", false);
            },
          });
    this.host.answer(refusal ? "REFUSED" : "TAKEN", destination, refusal);
    if (!refusal) this.#keepPcWaiting("packet", true);
  }

  /** Ours: what there is no room for gets no ACK, so that its sender reports a failure. */
  #refusal(message: Message): string | undefined {
    const { task } = message;
    if (isMail(message) && !isAnswer(message) && !this.mailbox.hasRoomFor(message)) return "the mailbox is full";
    return task && needsQueue(task) && !this.queue.hasRoomFor(task) ? QUEUE_FULL : undefined;
  }

  #deliver(message: Message): void {
    if (isMail(message)) {
      // An answer that finds no room has no number, and reaches only the screen.
      const number = isAnswer(message) ? this.mailbox.addAnswer(message) : this.mailbox.add(message);
      this.env.note("mail-delivered", { source: message.source, number, bytes: message.data.length });
    }
    if (message.task) this.#submit({ task: message.task, message });
  }

  #submit(job: Job): void {
    const { task } = job;
    const error =
      objectionTo(this.#library, job) ?? (needsQueue(task) && !this.queue.hasRoomFor(task) ? QUEUE_FULL : undefined);
    if (error) {
      this.env.note("task-refused", { task: emitTask(task), error });
      this.#answer(job, { error });
      return;
    }
    if (task.start === "immediate") this.#perform(job, (result) => this.#answer(job, result));
    else if (!job.message) this.host.answer("QUEUED", task.number);
    if (!needsQueue(task)) return;
    this.queue.jobs.push(task.start === "immediate" ? { ...job, task: { ...task, start: "queued" } } : job);
    this.#taskmaster.send({ type: "queued" });
  }

  #perform(job: Job, finish: (result: TaskResult) => void): (() => void) | undefined {
    this.env.note("task-started", { task: emitTask(job.task), source: job.message?.source });
    return perform(this.#library, this, job, finish);
  }

  /** The result of a task that was not queued. */
  #answer(job: Job, { text, error }: TaskResult): void {
    if (job.message) this.#mailBack(job.task, job.message.source, error ?? text);
    else this.host.answer(error ? "REFUSED" : "DONE", job.task.number, error ?? text);
  }

  #conclude(job: Job, { text, error }: TaskResult): void {
    const said = error ?? text;
    this.env.note("task-ended", { task: emitTask(job.task), error });
    if (job.message) this.#mailBack(job.task, job.message.source, said);
    else if (said !== undefined) this.host.tell(error ? "STOPPED" : "ENDED", job.task.number, said);
  }

  #mailBack(task: Task, destination: number, said: string | undefined): void {
    if (said === undefined || destination === BROADCAST) return;
    const message = { destination, source: this.env.settings.address, ...answerTo(task.number, said) };
    const error = this.link.send({ message, origin: "task" });
    if (error) this.env.note("answer-lost", { to: destination, error });
  }
}
