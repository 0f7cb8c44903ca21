import { inMilliseconds } from "../../../shared/faults/sizes.ts";
import { toHex } from "../../../shared/kernel/bytes.ts";
import type { JsonObject } from "../../../shared/kernel/json.ts";
import { formatDuration, MINUTE, SECOND } from "../../../shared/kernel/time.ts";
import { type Exercise, nodesOfType } from "../../../shared/network/definition.ts";
import { SWEEP_NS } from "./flight.ts";
import type { HostSettings } from "./host/settings.ts";
import { tableError } from "./table-errors.ts";

export const exercise: Exercise = {
  stormNs: MINUTE,
  settleNs: 20 * SECOND,
  workload(context) {
    const { random, fromNs, toNs } = context;
    const commands: (() => JsonObject)[] = [
      ...nodesOfType(context, "host").flatMap(({ name: node }) => [
        () => ({ node, do: "traffic", args: { aircraft: random.int(0, 40) } }),
        () => ({ node, do: "instruct", args: { instruction: "heading", value: random.int(0, 359) } }),
        () => ({ node, do: "controllers", args: { on: random.chance(0.5) } }),
        () => ({ node, do: "diagnose", args: { text: "THE QUICK BROWN FOX".slice(0, random.int(0, 19)) } }),
        () => ({ node, do: random.pick(["restart", "stop", "start", "start", "hold"]) }),
        () => ({ node, do: "send", args: { bytes: toHex(random.bytes(random.int(1, 16))) } }),
        () => ({ node, do: "break", args: { error: random.pick(["multiplexer-status", "storage-move"]) } }),
      ]),
      ...nodesOfType(context, "wallops").flatMap(({ name: node }) => [
        () => ({ node, do: "busy", args: { for: `${random.int(1, 5000)}ms` } }),
        () => ({ node, do: "feed", args: { [random.pick(["heading", "airspeed", "value"])]: random.int(0, 359) } }),
      ]),
    ];
    // Half come early in a sweep, between the READ and the WRITE that acknowledges it.
    const anyTime = () => {
      const atNs = random.between(fromNs, toNs);
      return random.chance(0.5) ? atNs : Math.max(fromNs, atNs - 0.75 * (atNs % SWEEP_NS));
    };
    const entries = Array.from({ length: random.int(0, 8) }, () => ({
      at: inMilliseconds(anyTime()),
      ...random.pick(commands)(),
    }));
    const slips = nodesOfType<HostSettings>(context, "host").flatMap(({ name: node, settings }) => {
      if (!random.chance(0.4)) return [];
      const { make, mend } = tableError(random, settings);
      const atNs = anyTime();
      // The error is fixed soon enough that `signs-on` does not report the line as stopped.
      const mendedAtNs = Math.min(toNs, atNs + random.between(0, 2 * SWEEP_NS));
      return [
        ...make.map((command) => ({ at: inMilliseconds(atNs), node, ...command })),
        ...mend.map((command) => ({ at: inMilliseconds(mendedAtNs), node, ...command })),
      ];
    });
    return [...entries, ...slips];
  },
  // The probe only has to start the host, because `signs-on` then checks that blocks get through.
  probe: (context) =>
    nodesOfType(context, "host").map(({ name: node }) => ({
      at: formatDuration(context.fromNs),
      node,
      do: "start",
      expect: { ok: true },
    })),
};
