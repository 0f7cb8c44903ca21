/** Faults of an adapter leave little mark on frames, and each check must still know their effects from a bug. */
import { expect, test } from "vitest";
import { simulate } from "../../support/simulate.ts";
import { command, mail, nodesAt, onBus } from "./colan/support.ts";

const polling = command("0s", 4, "remote", { to: 3, task: "read-port", parameters: "01", requeue: true });
const order = (code) => ({ at: "100ms", node: "master", do: "order", args: { node: 3, command: code } });

test.each([
  ["a host's message that is held back", "tieline", [{ at: "1s", fault: "delay", from: "host", by: "2900ms" }], []],
  ["a slave that hears itself", "dcm", [{ at: "0.3s", fault: "echo", node: "joystick", for: "0.2s" }], ["own-echo"]],
  [
    "batches at both ends",
    "dcm",
    [
      ...[0, 12, 17, 127, 8].map(order),
      { at: "100ms", fault: "batch", node: "display", window: "19ms", for: "1s" },
      { at: "200ms", fault: "batch", node: "master", window: "6ms", for: "1s" },
    ],
    [],
  ],
  [
    "a status from an unplugged NIU",
    "colan",
    [command("0s", 3, "status"), onBus("50ms", "unplug", { node: "node-3" })],
    [],
  ],
  [
    "a late ACK",
    "colan",
    [onBus("0s", "delay", { from: "node-2", by: "38ms" }), mail("1s", 1, 2, "Pack my")],
    ["lost-ack"],
  ],
  [
    "an ACK that waits for its batch",
    "colan",
    [onBus("0s", "batch", { node: "node-2", window: "90ms" }), mail("1s", 1, 2, "Hi")],
    ["lost-ack"],
  ],
])("%s, on %s", (_, network, script, weaknesses) => {
  const { violations } = simulate({ network, duration: "7s", script });
  expect([...new Set(violations.map(({ weakness }) => weakness))]).toEqual(weaknesses);
});

test("a sender whose frame is held back is not starved", () => {
  const script = [
    polling,
    command("1s", 4, "remote", { to: 3, task: "nothing" }),
    onBus("1s", "delay", { from: "node-4", by: "2500ms" }),
  ];
  const { violations } = simulate({ network: "colan", duration: "3s", script });
  expect(violations.filter(({ check }) => check === "no-starvation")).toEqual([]);
});

test("a batched copy is not put down to a later message of the same text", () => {
  const script = [
    command("0s", 1, "remote", { to: 4, task: "read-port", parameters: "01", requeue: true }),
    onBus("1s", "batch", { node: "node-1", window: "71ms", for: "1871ms" }),
  ];
  const { violations } = simulate({ network: "colan", duration: "3s", nodes: nodesAt([1, 4]), script });
  expect(violations.filter(({ known }) => !known)).toEqual([]);
});
