import { inMilliseconds } from "../../../shared/faults/sizes.ts";
import { hex, toHex } from "../../../shared/kernel/bytes.ts";
import type { JsonObject } from "../../../shared/kernel/json.ts";
import type { Random } from "../../../shared/kernel/random.ts";
import { formatDuration, MILLISECOND, MINUTE, SECOND } from "../../../shared/kernel/time.ts";
import type { Exercise, ExerciseContext, PlannedNode } from "../../../shared/network/definition.ts";
import { parameterRange, type TaskDefinition } from "./niu/task-definition.ts";
import { type NodeSettings, nodesOf } from "./node.ts";
import { BROADCAST, highestAddress, type Options } from "./options.ts";
import { STARTS } from "./packets/task.ts";

const MAX_STATUSES = 2;

/** Long enough for the PC to give up on `MAX_STATUSES` status commands, and on one of the scenario's own. */
const SETTLE_NS = 55 * MINUTE;

const PANGRAM = "Pack my box [with] five dozen {liquor} jugs. ";

/** A task, and parameters that suit it. */
const TASKS = [
  ["write-port", "01 55"],
  ["invert-port", "01 0F"],
  ["read-port", "01"],
  ["await-port", "01 01 01"],
  ["wait", "32"],
  ["time-limit", "14"],
  ["read-clock", ""],
  ["queue-status", ""],
  ["synchronise", ""],
  ["abort", ""],
  ["clear-queue", ""],
  ["reset", ""],
] as const;

function randomMail(random: Random, to: number): JsonObject {
  const length = random.chance(0.8) ? random.int(0, 40) : random.int(120, 400);
  const also = random.chance(0.6) && random.pick(["printer", "printer", "serial", "pc"]);
  return { do: "mail", args: { to, text: PANGRAM.repeat(9).slice(0, length), ...(also && { also }) } };
}

/** A requeued task loops for ever, unless it waits to be synchronised each time. */
function randomManner(random: Random, mayLoop: boolean) {
  const start = random.pick(STARTS);
  const requeue = (mayLoop || start === "synchronised") && random.chance(0.5);
  return { start, ...(requeue && { requeue }) };
}

function randomTask(random: Random, mayLoop: boolean): JsonObject {
  const [task, parameters] = random.pick(TASKS);
  return { task, parameters, ...randomManner(random, mayLoop) };
}

function randomChore(random: Random, to: number, mayLoop: boolean): JsonObject {
  return random.pick<() => JsonObject>([
    () => ({ do: "remote", args: { to, ...randomTask(random, mayLoop) } }),
    () => ({ do: "remote", args: { to, ...randomTask(random, mayLoop) } }),
    () => ({ do: "local", args: randomTask(random, mayLoop) }),
    () => ({ do: "terminal", args: { text: `[${hex(to)}00{}Typed${random.pick(["^Z]", ""])}`, for: "1ms" } }),
    () => ({ do: random.pick(["directory", "purge", "status"]) }),
    () => ({ do: random.pick(["read", "discard"]), args: { number: random.int(1, 3) } }),
    () => ({ do: "monitor", args: { for: `${random.int(100, 2000)}ms` } }),
    () => ({ do: "printer", args: { online: random.chance(0.5) } }),
  ])();
}

/** More waits than a task queue holds, under a time limit that cuts each short. */
function crowdedQueue(random: Random, nodes: readonly PlannedNode<NodeSettings>[], at: string): JsonObject[] {
  const to = random.pick(nodes).settings.address;
  const remote = { at, node: random.pick(nodes).name, do: "remote" };
  const wait = { ...remote, args: { to, task: "wait", parameters: "00 10 00", start: "queued" } };
  return [{ ...remote, args: { to, task: "time-limit", parameters: "64" } }, ...new Array<JsonObject>(6).fill(wait)];
}

type TasksByType = ReadonlyMap<string, readonly TaskDefinition[]>;

/** Any PC may schedule a user's task in any manner, and with any bytes. Some are then synchronised or stopped. */
function userTasks(context: ExerciseContext, tasksByType: TasksByType, mayLoop: boolean): JsonObject[] {
  const { random, fromNs, toNs } = context;
  const nodes = nodesOf(context);
  const choices = nodes.flatMap((owner) => (tasksByType.get(owner.type) ?? []).map((task) => ({ owner, task })));
  return Array.from({ length: choices.length > 0 ? random.int(2, 8) : 0 }).flatMap(() => {
    const { owner, task } = random.pick(choices);
    const scheduler = random.pick(nodes);
    const schedule = (atNs: number, args: JsonObject) => ({
      at: inMilliseconds(atNs),
      node: scheduler.name,
      ...(scheduler === owner
        ? { do: "local", args }
        : { do: "remote", args: { to: owner.settings.address, ...args } }),
    });
    const atNs = random.between(fromNs, toNs);
    const parameters = toHex(random.bytes(random.int(...parameterRange(task))));
    const manner = randomManner(random, mayLoop);
    const next = manner.start === "synchronised" ? "synchronise" : random.pick(["abort", "clear-queue", "nothing"]);
    return [
      schedule(atNs, { task: task.name, parameters, ...manner }),
      schedule(random.between(atNs, toNs), { task: next }),
    ];
  });
}

export const exerciseOf = (tasksByType: TasksByType): Exercise<Options> => ({
  stormNs: 10 * SECOND,
  // A status that is queued behind an endless task blocks its PC for 15 minutes. The long wait is cheap, since an idle
  // network costs nothing to run.
  settleNs: SETTLE_NS,
  soakNs: SETTLE_NS,
  workload(context) {
    const { random, fromNs, toNs, options } = context;
    const nodes = nodesOf(context);
    // Many commands share a few start times, so that senders collide.
    const moments = Array.from({ length: random.int(2, 8) }, () =>
      Math.floor(random.between(fromNs, toNs) / MILLISECOND),
    );
    const mayLoop = random.chance(0.2);
    const commands: JsonObject[] = Array.from({ length: random.int(4, 20) }, () => {
      const anywhere = random.pick([BROADCAST, random.int(1, highestAddress(options))]);
      const to = random.chance(0.85) ? random.pick(nodes).settings.address : anywhere;
      return {
        at: formatDuration(random.pick(moments) * MILLISECOND),
        node: random.pick(nodes).name,
        ...(random.chance(mayLoop ? 0.4 : 0.7) ? randomMail(random, to) : randomChore(random, to, mayLoop)),
      };
    });
    if (random.chance(0.2))
      commands.push(...crowdedQueue(random, nodes, formatDuration(random.pick(moments) * MILLISECOND)));
    commands.push(...userTasks(context, tasksByType, mayLoop));
    const surplus = commands.filter((command) => command.do === "status").slice(MAX_STATUSES);
    // An NIU whose tasks loop may never take a command, so the storm ends with a power cut to stop the loops.
    const at = formatDuration(Math.max(fromNs, toNs - MILLISECOND));
    const powerCuts = mayLoop ? nodes.map(({ name: node }) => ({ at, fault: "power-off", node, for: "1ms" })) : [];
    return [...commands.filter((command) => !surplus.includes(command)), ...powerCuts];
  },
  // A reset empties a full mailbox, and ends any monitoring whose end was lost. Then mail goes round the ring.
  probe(context) {
    const nodes = nodesOf(context);
    return nodes.flatMap(({ name: node, settings }, index) => {
      const to = nodes[(index + 1) % nodes.length]?.settings.address;
      const mailAt = formatDuration(context.fromNs + (10 + index) * SECOND);
      return [
        { at: formatDuration(context.fromNs), node, do: "local", args: { task: "reset" }, expect: { ok: true } },
        ...(to === settings.address
          ? []
          : [{ at: mailAt, node, do: "mail", args: { to, text: "Probe" }, expect: { ok: true } }]),
      ];
    });
  },
});
