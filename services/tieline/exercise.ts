import type { JsonObject } from "../../shared/kernel/json.ts";
import { formatDuration, MILLISECOND, MINUTE, SECOND } from "../../shared/kernel/time.ts";
import { type Exercise, nodesOfType } from "../../shared/network/definition.ts";

export const exercise: Exercise = {
  stormNs: MINUTE,
  settleNs: 20 * SECOND,
  workload(context) {
    const { random, fromNs, toNs } = context;
    const commands: (() => JsonObject)[] = [
      ...nodesOfType(context, "host").flatMap(({ name: node }) => [
        () => ({ node, do: "traffic", args: { aircraft: random.int(0, 40) } }),
        () => ({ node, do: "instruct", args: { instruction: "heading", value: random.int(0, 359) } }),
        () => ({ node, do: "diagnose", args: { text: "THE QUICK BROWN FOX".slice(0, random.int(0, 19)) } }),
        () => ({ node, do: random.pick(["restart", "stop", "start", "start", "hold"]) }),
      ]),
      ...nodesOfType(context, "wallops").map(({ name: node }) => () => ({
        node,
        do: "busy",
        args: { for: `${random.int(1, 5000)}ms` },
      })),
    ];
    return Array.from({ length: random.int(0, 8) }, () => ({
      at: formatDuration(MILLISECOND * Math.floor(random.between(fromNs, toNs) / MILLISECOND)),
      ...random.pick(commands)(),
    }));
  },
  // Once the host is in real time, the signs-on check demands progress.
  probe: (context) =>
    nodesOfType(context, "host").map(({ name: node }) => ({
      at: formatDuration(context.fromNs),
      node,
      do: "start",
      expect: { ok: true },
    })),
};
