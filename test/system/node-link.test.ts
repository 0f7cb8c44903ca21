/** The one contract that a link to the nodes must meet, by function call or by broker. */
import { describe, expect, onTestFinished, test } from "vitest";
import { NodeService } from "../../services/node/node-service.ts";
import { BrokerLink } from "../../services/wire/broker-link.ts";
import { Broker } from "../../shared/broker/connection.ts";
import { LocalLink } from "../../shared/engine/local-link.ts";
import { Random } from "../../shared/kernel/random.ts";
import { resolveScenario } from "../../shared/scenario/resolve.ts";
import { silent as log } from "../support/labs.ts";
import { probeNetwork } from "../support/probes.ts";
import { startBroker, until } from "../support/processes.ts";

const scenario = resolveScenario({ network: "probes", nodes: { a: { type: "probe" } } }, [probeNetwork()]);

/** `meddle` may alter the connections before they are used. */
async function overBroker(meddle = () => {}) {
  const { url } = await startBroker();
  const [wireEnd, nodeEnd] = await Promise.all(["wire", "node"].map((name) => Broker.connect(url, { name, log })));
  meddle(wireEnd, nodeEnd);
  const stop = new AbortController();
  const link = new BrokerLink(scenario, wireEnd, { log, strict: true, detectFailures: false });
  const served = new NodeService(scenario, scenario.nodes[0], nodeEnd, log).serve(stop.signal);
  onTestFinished(async () => {
    stop.abort();
    link.close();
    await Promise.all([served, wireEnd.close(), nodeEnd.close()]);
  });
  await until(() => link.missing.length === 0);
  return link;
}

function loseEveryOther(broker, ending) {
  const publish = broker.publishBytes.bind(broker);
  let count = 0;
  broker.publishBytes = (subject, bytes) => {
    if (!subject.endsWith(ending) || count++ % 2 === 1) publish(subject, bytes);
  };
}

async function powerOn(link, files = []) {
  let number = 0;
  const step = async (t, input, lookahead) => link.step({ number: number++, t, node: "a", sense: 0, input }, lookahead);
  await step(0, { type: "power-on", seed: 1, epoch: 0, life: 0, files, hardware: { driftPpm: 0, diskFailing: false } });
  return {
    step,
    command: (t, name, args = {}, lookahead) => step(t, { type: "command", id: number, name, args }, lookahead),
  };
}

describe.each([
  ["in one process", async () => new LocalLink(scenario)],
  ["over a broker", () => overBroker()],
  ["over a broker that loses steps", () => overBroker((wire) => loseEveryOther(wire, ".step"))],
  ["over a broker that loses replies", () => overBroker((_, node) => loseEveryOther(node, ".reply"))],
])("a link %s", (_, open) => {
  const poweredOn = async (files) => powerOn(await open(), files);

  test("carries inputs, outputs and the time to wake", async () => {
    const { step, command } = await poweredOn();
    const reception = { bytes: Uint8Array.of(0, 255), marked: [0] };
    expect((await step(5, { type: "port", port: 0, signal: { type: "receive", reception } })).outputs).toEqual([
      { type: "note", what: "heard", details: { bytes: "00ff", marked: [0] } },
    ]);
    expect(await command(10, "wait", { for: "1us" })).toEqual({ outputs: [], wakeAt: 1010 });
    expect((await step(1010, { type: "wake" })).outputs).toEqual([
      { type: "result", id: 2, outcome: { ok: true, value: null } },
    ]);
  });

  test("applies each step once", async () => {
    const { command } = await poweredOn();
    const draws = [await command(1, "draw"), await command(2, "draw")].map(({ outputs }) => outputs[0].outcome.value);
    const stream = new Random(1, "node", "a", 0, 0);
    expect(draws).toEqual([stream.int(0, 1e9), stream.int(0, 1e9)]);
  });

  test("carries a disk larger than a broker's payload, both ways", async () => {
    const { command } = await poweredOn([["big", new Uint8Array(1_500_000).fill(120)]]);
    const { outputs } = await command(1, "read", { file: "big" });
    expect(outputs[0].outcome.value === "x".repeat(1_500_000)).toBe(true);
  });

  test("reports a node's crash", async () => {
    const { command } = await poweredOn();
    await expect(command(1, "crash")).rejects.toThrow(/node a crashed .* as asked/);
  });
});

test("a strict link powers no node on again at its asking, since a run in one process would not", async () => {
  let asked = 0;
  const askForRetries = (_, nodeEnd) => {
    const publish = nodeEnd.publish.bind(nodeEnd);
    nodeEnd.publish = (subject, message) =>
      publish(subject, message.lease ? { ...message, retry: ++asked > 0 } : message);
  };
  const node = await powerOn(await overBroker(askForRetries));
  await until(() => asked > 2);
  expect(await node.step(1, { type: "wake" })).toMatchObject({ outputs: [] });
});

describe("a lookahead over a broker", () => {
  const lookahead = { fromNs: 0, toNs: 3000, sense: 1 };
  const sensed = [{ type: "note", what: "sensed", details: { carrier: true, receiving: false } }];
  const threeWakes = [2000, 3000, 4000].map((wakeAt) => ({ outputs: sensed, wakeAt }));
  const watch = ({ command }) => command(0, "watch", { every: "1us", times: 9 }, lookahead);

  test("has its wakes answered at once, and taken once though the reply is lost", async () => {
    const node = await powerOn(await overBroker((_, nodeEnd) => loseEveryOther(nodeEnd, ".reply")));
    expect((await watch(node)).ahead).toEqual(threeWakes);
    expect((await node.step(4000, { type: "wake" })).wakeAt).toBe(5000);
  });

  test("keeps the wakes before a crash, which is reported at its own step", async () => {
    const node = await powerOn(await overBroker());
    await node.command(0, "crash", { after: "2500ns" });
    expect((await watch(node)).ahead).toEqual([threeWakes[0], { outputs: sensed, wakeAt: 2500 }]);
    await expect(node.step(2500, { type: "wake" })).rejects.toThrow(/node a crashed .* as asked/);
  });

  test("is not overrun by a reply that claims more wakes than it holds", async () => {
    let forged = 0;
    const forgeOnce = (_, nodeEnd) => {
      const publish = nodeEnd.publishBytes.bind(nodeEnd);
      nodeEnd.publishBytes = (subject, bytes) => {
        const message = JSON.parse(bytes);
        if (message.ahead && forged++ === 0) message.ahead.push({ outputs: [] });
        publish(subject, Buffer.from(JSON.stringify(message)));
      };
    };
    expect((await watch(await powerOn(await overBroker(forgeOnce)))).ahead).toEqual(threeWakes);
    expect(forged).toBeGreaterThan(1);
  });
});
