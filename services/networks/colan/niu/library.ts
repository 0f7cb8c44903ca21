/** The 22 tasks, 17 of which a remote node may ask for (section 5.2.2). Numbers go high byte first. */
import { hex } from "../../../../shared/kernel/bytes.ts";
import { highestAddress, TICK_NS } from "../options.ts";
import { isMail, type Message } from "../packets/message.ts";
import { describeTask, TASKS, type TaskName, taskNamed } from "../packets/task.ts";
import { type Board, PORT_COUNT } from "./board.ts";
import type { Job, TaskResult } from "./taskmaster.ts";

type Finish = (result?: TaskResult) => void;

interface Rules {
  /** The fewest and the most parameter bytes. */
  readonly takes?: readonly [number, number];
  /** Its first parameter names a port. */
  readonly port?: true;
  readonly localOnly?: true;
}

/** One that takes time can only be queued. Its `begin` gives the way to stop it. */
export type Routine = Rules &
  (
    | { run(board: Board, job: Job): TaskResult | undefined }
    | { begin(board: Board, job: Job, finish: Finish): () => void }
  );

const numberIn = ({ task }: Job) => task.parameters.reduce((value, byte) => 256 * value + byte, 0);

const noSuchMessage = ({ mailbox }: Board, job: Job) => ({
  error: `there is no message ${numberIn(job)}; the mailbox holds ${mailbox.count}`,
});

/** A routine with nothing to say. */
function silently(act: (board: Board, job: Job) => void, rules: Rules = {}): Routine {
  return { ...rules, run: (board, job) => void act(board, job) };
}

/** A routine that works on the message numbered, or else on the one that brought it. */
function forwarding(forward: (board: Board, message: Message, job: Job) => TaskResult | undefined): Routine {
  return {
    takes: [0, 2],
    run(board, job) {
      const brought = job.task.parameters.length === 0 && job.message && isMail(job.message);
      const message = brought ? job.message : board.mailbox.get(numberIn(job));
      return message ? forward(board, message, job) : noSuchMessage(board, job);
    },
  };
}

function spoolingTo(device: "printer" | "serial"): Routine {
  const refusal = { error: `the ${device} queue is full; the message stays in the box` };
  return forwarding(({ peripherals }, { data }) => (peripherals.spool(device, data) ? undefined : refusal));
}

/**
 * Ours: an empty task goes to each address in turn, and those that acknowledge it are active. A tick
 * passes between addresses, in which a node with a short back-off can get the bus.
 */
function listActiveNodes(board: Board, _: Job, finish: Finish): () => void {
  const { env, link } = board;
  const source = env.settings.address;
  const active = [source];
  let stopped = false;
  const probeAfter = (previous: number): void => {
    const destination = previous + (previous + 1 === source ? 2 : 1);
    if (destination > highestAddress(env.options)) {
      env.note("status-listed", { addresses: active.sort((a, b) => a - b) });
      finish({ text: active.map((address) => hex(address)).join(" ") });
      return;
    }
    const error = link.send({
      message: { destination, source, task: taskNamed("nothing"), data: "" },
      origin: "status",
      done(outcome) {
        if (outcome === "acknowledged") active.push(destination);
        env.after(TICK_NS, () => stopped || probeAfter(destination));
      },
    });
    if (error) finish({ error });
  };
  env.note("status-begun");
  probeAfter(0);
  return () => {
    stopped = true;
  };
}

const STOCK: Readonly<Record<TaskName, Routine>> = {
  reset: silently(({ env, mailbox, queue, peripherals, command }) => {
    env.note("reset");
    command("clear");
    queue.limitNs = 0;
    mailbox.purge();
    peripherals.reset();
  }),
  nothing: silently(() => {}),
  synchronise: silently(({ command }) => command("synchronise")),
  abort: silently(({ command }) => command("abort")),
  "clear-queue": silently(({ command }) => command("clear")),
  "queue-status": {
    run: ({ queue, taskNames }) => ({
      text: [`${queue.freeBytes} bytes free`, ...queue.jobs.map(({ task }) => describeTask(task, taskNames))].join(
        "\r\n",
      ),
    }),
  },
  "time-limit": silently(({ queue }, job) => Object.assign(queue, { limitNs: numberIn(job) * TICK_NS }), {
    takes: [1, 3],
  }),
  "read-port": {
    takes: [1, 1],
    port: true,
    run: ({ peripherals }, job) => ({ text: hex(peripherals.ports[numberIn(job)] ?? 0) }),
  },
  "write-port": silently(
    ({ peripherals }, { task }) => peripherals.setPort(task.parameters[0] ?? 0, task.parameters[1] ?? 0),
    { takes: [2, 2], port: true },
  ),
  "invert-port": silently(
    ({ peripherals }, { task }) => {
      const [port = 0, mask = 0] = task.parameters;
      peripherals.setPort(port, (peripherals.ports[port] ?? 0) ^ mask);
    },
    { takes: [2, 2], port: true },
  ),
  "await-port": {
    takes: [3, 3],
    port: true,
    begin({ peripherals }, { task }, finish) {
      const [port = 0, mask = 0, value = 0] = task.parameters;
      peripherals.onPortChange = () => ((peripherals.ports[port] ?? 0) & mask) === value && finish();
      peripherals.onPortChange();
      return () => {
        peripherals.onPortChange = undefined;
      };
    },
  },
  wait: {
    takes: [1, 3],
    begin({ env }, job, finish) {
      const timer = env.after(numberIn(job) * TICK_NS, finish);
      return () => timer.cancel();
    },
  },
  "read-clock": { run: ({ peripherals }) => ({ text: hex(peripherals.ticks, 8) }) },
  "set-clock": silently(({ peripherals }, job) => Object.assign(peripherals, { ticks: numberIn(job) }), {
    takes: [0, 4],
  }),
  "to-pc": forwarding(({ host }, { source, data }, job) => {
    if (!job.message) return { text: `${hex(source)} ${data}` };
    // A line that is too far behind is noted, not answered: two NIUs could answer each other for ever.
    host.tell("MAIL", source, data);
    return undefined;
  }),
  "to-printer": spoolingTo("printer"),
  "to-serial": spoolingTo("serial"),
  monitor: {
    localOnly: true,
    run: ({ link }) => (link.isSending ? { error: "the NIU is still sending" } : void link.monitor(true)),
  },
  directory: {
    localOnly: true,
    run: ({ mailbox }) => ({
      text: mailbox.directory
        .map(({ location, message }) => `${hex(message.source)} ${hex(location, 4)} ${hex(message.data.length, 4)}`)
        .join("\r\n"),
    }),
  },
  discard: {
    takes: [1, 2],
    localOnly: true,
    run(board, job) {
      if (board.env.options.variant === "1988") return { error: "the 1988 mailbox can only be purged whole" };
      return board.mailbox.get(numberIn(job)) ? void board.mailbox.remove(numberIn(job)) : noSuchMessage(board, job);
    },
  },
  purge: silently(({ mailbox }) => mailbox.purge(), { localOnly: true }),
  status: { localOnly: true, begin: listActiveNodes },
};

/** An NIU's routines, by task number. */
export type Library = ReadonlyMap<number, Routine>;

export const STOCK_LIBRARY: Library = new Map(
  Object.entries(STOCK).map(([name, routine]) => [TASKS[name as TaskName], routine]),
);

/** Gives the reason why a job must be refused, or `undefined` if it can run. */
export function objectionTo(library: Library, job: Job): string | undefined {
  const routine = library.get(job.task.number);
  const { number, start, parameters } = job.task;
  const subject = `task ${hex(number)}`;
  if (!routine) return `there is no ${subject}`;
  const [fewest, most] = routine.takes ?? [0, 0];
  if (routine.localOnly && job.message) return `${subject} is for a node's own PC only`;
  if ("begin" in routine && start === "immediate") return `${subject} takes time, so it must be queued`;
  if (parameters.length < fewest || parameters.length > most) {
    return `${subject} takes ${fewest === most ? most : `${fewest} to ${most}`} parameter bytes, not ${parameters.length}`;
  }
  if (routine.port && (parameters[0] ?? 0) >= PORT_COUNT) return `the ports are 0 to ${PORT_COUNT - 1}`;
  return undefined;
}

/** Starts a job to which there is no objection. Gives the way to stop it, if it takes time. */
export function perform(
  library: Library,
  board: Board,
  job: Job,
  finish: (result: TaskResult) => void,
): (() => void) | undefined {
  const routine = library.get(job.task.number);
  if (routine && "begin" in routine) return routine.begin(board, job, (result = {}) => finish(result));
  finish(routine?.run(board, job) ?? {});
  return undefined;
}
