import type { JsonObject } from "../../shared/kernel/json.ts";
import type { Random } from "../../shared/kernel/random.ts";
import { formatDuration, MILLISECOND, MINUTE, SECOND } from "../../shared/kernel/time.ts";
import { type Exercise, nodesOfType } from "../../shared/network/definition.ts";
import type { NodeSettings } from "./node.ts";
import { BROADCAST, highestAddress, type Options } from "./options.ts";
import { STARTS } from "./packets/task.ts";

const PANGRAM = "Pack my box [with] five dozen {liquor} jugs. ";

/** A task, and parameters that suit it. None is requeued: that would keep the network busy for ever. */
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
  ["reset", ""],
] as const;

function randomMail(random: Random, to: number): JsonObject {
  const length = random.chance(0.8) ? random.int(0, 40) : random.int(120, 400);
  const also = random.chance(0.6) && random.pick(["printer", "printer", "serial", "pc"]);
  return { do: "mail", args: { to, text: PANGRAM.repeat(9).slice(0, length), ...(also && { also }) } };
}

function randomTask(random: Random): JsonObject {
  const [task, parameters] = random.pick(TASKS);
  return { task, parameters, start: random.pick(STARTS) };
}

function randomChore(random: Random, to: number): JsonObject {
  return random.pick<() => JsonObject>([
    () => ({ do: "remote", args: { to, ...randomTask(random) } }),
    () => ({ do: "remote", args: { to, ...randomTask(random) } }),
    () => ({ do: "local", args: randomTask(random) }),
    () => ({ do: random.pick(["directory", "purge", "status"]) }),
    () => ({ do: random.pick(["read", "discard"]), args: { number: random.int(1, 3) } }),
    () => ({ do: "monitor", args: { for: `${random.int(100, 2000)}ms` } }),
    () => ({ do: "printer", args: { online: random.chance(0.5) } }),
  ])();
}

export const exercise: Exercise<Options> = {
  stormNs: 10 * SECOND,
  // A PC waits 12 s for each answer that the storm took, and an idle network costs nothing.
  settleNs: 10 * MINUTE,
  workload(context) {
    const { random, fromNs, toNs, options } = context;
    const nodes = nodesOfType<NodeSettings>(context, "node");
    // Few moments and many commands, so that senders meet.
    const moments = Array.from({ length: random.int(2, 8) }, () =>
      Math.floor(random.between(fromNs, toNs) / MILLISECOND),
    );
    return Array.from({ length: random.int(4, 20) }, () => {
      const anywhere = random.pick([BROADCAST, random.int(1, highestAddress(options))]);
      const to = random.chance(0.85) ? random.pick(nodes).settings.address : anywhere;
      return {
        at: formatDuration(random.pick(moments) * MILLISECOND),
        node: random.pick(nodes).name,
        ...(random.chance(0.7) ? randomMail(random, to) : randomChore(random, to)),
      };
    });
  },
  // A reset empties a full mailbox, and ends any monitoring whose end was lost. Then mail goes round the ring.
  probe(context) {
    const nodes = nodesOfType<NodeSettings>(context, "node");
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
};
