/**
 * The network interface unit's application layer (section 5.3). From the PC come transport packets,
 * which go out on the bus, and local tasks. From the bus come messages: mail goes into the box, and a
 * task is run or queued. A remote task's answer is mailed back to the box and the screen of its sender.
 */
import type { Actor } from "xstate";
import type { Timer } from "../../../shared/kernel/event-queue.ts";
import type { Reception } from "../../../shared/kernel/step.ts";
import { SECOND } from "../../../shared/kernel/time.ts";
import { BROADCAST, highestAddress, TRIES } from "../options.ts";
import { hex } from "../packets/characters.ts";
import { isMail, type Message } from "../packets/message.ts";
import type { Request } from "../packets/requests.ts";
import { emitTask, type Task, taskNamed } from "../packets/task.ts";
import { type Board, Peripherals } from "./board.ts";
import { HostLine } from "./host-line.ts";
import { objectionTo, perform } from "./library.ts";
import { Link, type NiuEnv } from "./link.ts";
import { Mailbox } from "./mailbox.ts";
import { type Job, TaskQueue, type TaskResult, taskmasterMachine } from "./taskmaster.ts";

const WORKING_EVERY_NS = 5 * SECOND;

const QUEUE_FULL = "the task queue is full";

/** An immediate task that is to be requeued runs first and joins the queue afterwards. */
const needsQueue = (task: Task) => task.start !== "immediate" || task.requeue;

/** Printable characters as they are; others as `<1A>`, and addresses as `<@02>`. */
function spell({ bytes, marked }: Reception): string {
  const addresses = new Set(marked);
  return Array.from(bytes, (byte, index) => {
    const character = String.fromCharCode(byte);
    if (addresses.has(index)) return `<@${hex(byte)}>`;
    return character >= " " && character <= "~" && character !== "<" ? character : `<${hex(byte)}>`;
  }).join("");
}

export class Niu implements Board {
  readonly env: NiuEnv;
  readonly link: Link;
  readonly host: HostLine;
  readonly peripherals: Peripherals;
  readonly mailbox = new Mailbox();
  readonly queue = new TaskQueue();
  readonly #taskmaster: Actor<typeof taskmasterMachine>;
  readonly #pcWaitsFor = new Set<string>();
  #stopRunningJob: (() => void) | undefined;
  #reassurance: Timer | undefined;
  /** Receptions that the line to the PC had no room for since the last that it had. */
  #unreported = 0;

  constructor(env: NiuEnv) {
    this.env = env;
    this.host = new HostLine(env, (request) => this.#serve(request));
    this.peripherals = new Peripherals(env);
    this.link = new Link(env, {
      refusal: (message) => this.#refusal(message),
      deliver: (message) => this.#deliver(message),
      overheard: (reception) => {
        const told = this.host.tell("BUS", Math.min(this.#unreported, 0xff), spell(reception));
        this.#unreported = told ? 0 : this.#unreported + 1;
      },
    });
    this.#taskmaster = env.start(taskmasterMachine, {
      queue: this.queue,
      begin: (job) => {
        this.#stopRunningJob = this.#perform(job, (result) => this.#taskmaster.send({ type: "finished", job, result }));
      },
      halt: () => this.#stopRunningJob?.(),
      conclude: (job, result) => this.#conclude(job, result),
    });
  }

  readonly command: Board["command"] = (type) => this.#taskmaster.send({ type });

  keepPcWaiting(reason: "packet" | "status", wanted: boolean): void {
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

  /** Any packet from the PC ends monitoring (ours). */
  #serve(request: Request): void {
    this.link.monitor(false);
    if (request.type === "transport") this.#transmit(request.message);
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
              this.keepPcWaiting("packet", false);
            },
          });
    this.host.answer(refusal ? "REFUSED" : "TAKEN", destination, refusal);
    if (!refusal) this.keepPcWaiting("packet", true);
  }

  /** Ours: what there is no room for gets no ACK, so that its sender reports a failure. */
  #refusal(message: Message): string | undefined {
    const { task } = message;
    if (isMail(message) && !this.mailbox.hasRoomFor(message)) return "the mailbox is full";
    return task && needsQueue(task) && !this.queue.hasRoomFor(task) ? QUEUE_FULL : undefined;
  }

  #deliver(message: Message): void {
    if (isMail(message)) {
      this.mailbox.add(message);
      this.env.note("mail-delivered", {
        source: message.source,
        number: this.mailbox.count,
        bytes: message.data.length,
      });
    }
    if (message.task) this.#submit({ task: message.task, message });
  }

  #submit(job: Job): void {
    const { task } = job;
    const error = objectionTo(job) ?? (needsQueue(task) && !this.queue.hasRoomFor(task) ? QUEUE_FULL : undefined);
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
    return perform(this, job, finish);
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
    const data = `task ${hex(task.number)}: ${said}`;
    const message = { destination, source: this.env.settings.address, task: taskNamed("to-pc"), data };
    const error = this.link.send({ message, origin: "task" });
    if (error) this.env.note("answer-lost", { to: destination, error });
  }
}
